#include "fenchel/pending_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <system_error>

#include "src/core/require.hpp"

namespace fenchel {
namespace {

namespace fs = std::filesystem;

// Plain atomics, because a signal handler reads them. Files past the last slot only miss that clean-up.
std::array<std::atomic<const char*>, 64> temporary_files{};

void swap_slot(const char* from, const char* to) {
  for (auto& slot : temporary_files) {
    const char* expected = from;
    if (slot.compare_exchange_strong(expected, to)) return;
  }
}

[[noreturn]] void cannot_write(const fs::path& path, int code) {
  throw Error(fmt::format("cannot write {}: {}", path.string(), std::generic_category().message(code)));
}

}  // namespace

PendingFile::PendingFile(const fs::path& destination) : destination_(destination), path_(destination) {
  require(!destination.empty(), "the name of the output file is empty");
  struct stat existing{};
  const bool exists = ::stat(destination.c_str(), &existing) == 0;
  require(!exists || !S_ISDIR(existing.st_mode), "cannot write {}: it is a folder", destination.string());
  if (exists && !S_ISREG(existing.st_mode)) return;
  if (exists) destination_ = fs::canonical(destination);  // A link keeps pointing at the file.

  static std::atomic<unsigned> serial{0};
  int file = -1;
  while (file < 0) {
    path_ = destination_.parent_path() / fmt::format(".fenchel-{}-{}.partial", ::getpid(), serial++);
    file = ::open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0 && errno != EEXIST) cannot_write(destination, errno);
  }
  if (exists) ::fchmod(file, (existing.st_mode & 0777) | S_IWUSR);
  ::close(file);
  swap_slot(nullptr, path_.c_str());
  pending_ = true;
}

PendingFile::~PendingFile() {
  if (pending_) ::unlink(path_.c_str());
  swap_slot(path_.c_str(), nullptr);
}

void PendingFile::commit() {
  if (!pending_) return;
  const int file = ::open(path_.c_str(), O_WRONLY | O_CLOEXEC);
  const int code = file < 0 || ::fsync(file) != 0 ? errno : 0;
  if (file >= 0) ::close(file);
  if (code != 0) cannot_write(destination_, code);
  if (::rename(path_.c_str(), destination_.c_str()) != 0) cannot_write(destination_, errno);
  pending_ = false;
}

void discard_pending_files() noexcept {
  for (const auto& slot : temporary_files) {
    if (const char* path = slot.load()) ::unlink(path);
  }
}

}  // namespace fenchel
