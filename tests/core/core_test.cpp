#include <iterator>

#include "fenchel/execution.hpp"
#include "fenchel/pending_file.hpp"
#include "tests/support/refusal.hpp"
#include "tests/support/scratch_folder.hpp"

namespace fenchel::test {
namespace {

TEST(Execution, ResolvesToADefiniteBackendAndThreadCount) {
  const Execution resolved = resolve({});
  EXPECT_EQ(resolved.backend, why_unavailable(Backend::cuda).empty() ? Backend::cuda : Backend::cpu);
  EXPECT_GE(resolved.threads, 1);
}

TEST(Execution, RefusesWhatCannotBeHad) {
  EXPECT_TRUE(refuses([] { parse_backend("gpu"); }, {"'gpu'", "cuda"}));
  EXPECT_TRUE(refuses([] { resolve({.threads = -1}); }, {"threads", "-1"}));
  EXPECT_TRUE(refuses([] { resolve({.backend = Backend::cpu, .memory = Memory::device}); }, {"device memory"}));
}

TEST(PendingFile, ReplacesTheDestinationOnlyOnCommit) {
  const ScratchFolder folder;
  const auto path = write_file(folder / "out", "old");
  write_file(PendingFile(path).path(), "abandoned");
  EXPECT_EQ(read_file(path), "old");

  PendingFile file(path);
  write_file(file.path(), "new");
  file.commit();
  EXPECT_EQ(read_file(path), "new");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 1);
}

TEST(PendingFile, NamesAMissingFolder) {
  const ScratchFolder folder;
  EXPECT_TRUE(refuses<Error>([&] { PendingFile(folder / "absent/out"); }, {"absent/out", "No such file"}));
}

}  // namespace
}  // namespace fenchel::test
