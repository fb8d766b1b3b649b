#include "src/io/hdf5.hpp"
#include "tests/support/refusal.hpp"
#include "tests/support/scratch_folder.hpp"
#include "tests/table/tables.hpp"

namespace fenchel::test {
namespace {

const Table& small_table() {
  static const Table table = tabulate(co2(), {.T = {{280, 330}}, .p = {{3e6, 1e7}}, .tolerance = 1e-2});
  return table;
}

TEST(TableFile, ComesBackWhole) {
  const ScratchFolder folder;
  loose_table().save(folder / "co2.h5");
  const Table table = load(folder / "co2.h5");
  EXPECT_TRUE(table.serialize() == loose_table().serialize());
  for (const auto& [region, states] : regions(co2(), table.range(), 50)) {
    EXPECT_EQ(worst_error(co2(), ask(loose_table(), Pair::p_h, states, {}), ask(table, Pair::p_h, states, {})), 0);
  }
}

TEST(TableFile, AFileOfTheFirstFormatStillOpens) {
  const Table table = load(std::filesystem::path(FENCHEL_TABLE_FIXTURES) / "format-1.h5");
  EXPECT_EQ(table.pairs(), (std::vector{Pair::rho_e, Pair::p_h}));
  for (const auto& [region, states] : regions(co2(), table.range(), 100)) {
    for (const Pair pair : table.pairs())
      EXPECT_LT(worst_error(co2(), states, ask(table, pair, states, {})), 1.5 * table.tolerance());
  }
}

TEST(TableFile, DamageAnywhereIsRefusedOrHarmless) {
  const std::vector<std::byte> whole = small_table().serialize();
  int refused = 0;
  int tried = 0;
  for (std::size_t at = 0; at < whole.size(); at += at < 8192 ? 37 : 499, ++tried) {
    std::vector<std::byte> bytes = whole;
    bytes[at] ^= std::byte{0x10};
    try {
      EXPECT_TRUE(Table::deserialize(bytes).serialize() == whole) << "byte " << at;
    } catch (const InputError&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, tried / 2);
}

TEST(TableFile, NamesWhatIsWrongWithAFile) {
  const ScratchFolder folder;
  const auto path = folder / "table.h5";
  const auto loading = [&] { load(path); };
  EXPECT_TRUE(refuses(loading, {"table.h5", "No such file"}));
  write_file(path, "p,T\n1,2\n");
  EXPECT_TRUE(refuses(loading, {"table.h5", "not an HDF5 file"}));
  H5Fclose(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT));
  EXPECT_TRUE(refuses(loading, {"table.h5", "not a fenchel table"}));

  small_table().save(path);
  {
    const hdf5::Handle file(H5Fopen(path.c_str(), H5F_ACC_RDWR, H5P_DEFAULT));
    H5Adelete(file, "format_version");
    hdf5::write_attribute(file, "format_version", Table::format_version + 1);
  }
  EXPECT_TRUE(refuses(loading, {"table.h5", "upgrade"}));
  std::filesystem::resize_file(path, 20'000);
  EXPECT_TRUE(refuses(loading, {"table.h5", "truncated"}));
}

}  // namespace
}  // namespace fenchel::test
