#include "src/core/huge_pages.hpp"

#ifdef __linux__
#include <sys/mman.h>
#endif

#include <memory>

namespace fenchel {

void prefer_huge_pages([[maybe_unused]] std::span<const std::byte> memory) {
#ifdef MADV_HUGEPAGE
  void* first = const_cast<std::byte*>(memory.data());
  std::size_t bytes = memory.size();
  if (std::align(huge_page, huge_page, first, bytes) != nullptr)
    ::madvise(first, bytes - bytes % huge_page, MADV_HUGEPAGE);
#endif
}

}  // namespace fenchel
