// A libFuzzer target for the readers of delimited text, whole text files and values with units.
// Links: src/io/csv_*.cpp src/io/text*.cpp src/io/number.cpp src/io/units.cpp src/io/pending_file.cpp -lfmt
#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>

#include "fenchel/csv.hpp"
#include "fenchel/error.hpp"
#include "fenchel/text.hpp"

namespace {

using namespace fenchel;

/// The only way to fail is an InputError of one line.
template <class Work>
void attempt(Work work) {
  try {
    work();
  } catch (const InputError& error) {
    if (std::string_view(error.what()).find('\n') != std::string_view::npos) std::abort();
  }
}

void copy_rows(CsvReader reader) {
  CsvWriter writer("/dev/null");
  for (CsvBlock block; reader.read(block);) {
    std::vector<CsvWriter::Cells> cells(block.numbers.begin(), block.numbers.end());
    cells.insert(cells.end(), block.others.begin(), block.others.end());
    try {
      writer.write_rows(cells, block.rows);
    } catch (const InputError&) {
      std::abort();  // A column is shorter than the block.
    }
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const int file = ::memfd_create("input", 0);
  static const std::string path = "/dev/fd/" + std::to_string(file);
  static const std::vector<CsvColumn> known{
      {"p", Dimension::pressure, {"pressure"}}, {"T", Dimension::temperature}, {"x", Dimension::any}};
  if (::ftruncate(file, 0) != 0 || ::pwrite(file, data, size, 0) != static_cast<ssize_t>(size)) std::abort();
  attempt([&] { copy_rows(CsvReader(path, known, 1 + static_cast<int>(size % 2))); });
  attempt([&] { copy_rows(CsvReader(path)); });
  attempt([&] { read_text(path, {.nesting = 8}); });
  attempt([&] { parse_value({data, size}, Dimension::specific_entropy); });
  return 0;
}
