// Rows at a time. tests/program/test_grid_files.py checks whole files against NumPy.
#include "fenchel/npy.hpp"

#include "tests/support/refusal.hpp"
#include "tests/support/scratch_folder.hpp"

namespace fenchel::test {
namespace {

using Values = std::vector<double>;

TEST(Npy, StreamsRowsWhoseNumberIsNotKnownAtFirst) {
  const ScratchFolder folder;
  NpyWriter writer(folder / "a.npy", {NpyWriter<>::any_rows, 2});
  for (int row = 0; row < 1000; ++row) writer.append(Values{1.0 * row, -1.0 * row});
  EXPECT_FALSE(std::filesystem::exists(folder / "a.npy"));
  writer.finish();

  NpyReader reader(folder / "a.npy");
  EXPECT_EQ(reader.shape(), (std::vector<Index>{1000, 2}));
  Values rows(4);
  reader.read_rows<double>(998, rows);
  EXPECT_EQ(rows, (Values{998, -998, 999, -999}));
  EXPECT_TRUE(refuses([&] { reader.read_rows<double>(999, rows); }, {"1000 rows", "row 999"}));
}

TEST(Npy, ReadsSomeRowsOfAColumnMajorFile) {
  const ScratchFolder folder;
  const std::string header = "{'descr': '>i4', 'fortran_order': True, 'shape': (3, 2, 2)}\n";
  std::string bytes = std::string("\x93NUMPY\1\0", 8) + static_cast<char>(header.size()) + '\0' + header;
  for (char item = 0; item < 12; ++item) bytes += std::string(3, '\0') + item;
  Values rows(8);
  NpyReader(write_file(folder / "a.npy", bytes)).read_rows<double>(1, rows);
  EXPECT_EQ(rows, (Values{1, 7, 4, 10, 2, 8, 5, 11}));
}

TEST(Npy, WritesNoFileThatIsShortOfItsShape) {
  const ScratchFolder folder;
  NpyWriter<float> writer(folder / "a.npy", {3});
  writer.append(std::vector<float>{1, 2});
  EXPECT_TRUE(refuses([&] { writer.finish(); }, {"2 values"}));
  EXPECT_FALSE(std::filesystem::exists(folder / "a.npy"));
}

}  // namespace
}  // namespace fenchel::test
