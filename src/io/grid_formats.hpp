#pragma once

#include "fenchel/grid_file.hpp"

/// The reader and the writer of each format of grid files.
namespace fenchel::io {

/// Finds a grid's coordinates once its shape is known, which is before its values are read.
class AxisTexts {
 public:
  AxisTexts(std::filesystem::path file, std::span<const std::string> texts) : file_(std::move(file)), texts_(texts) {}

  /// `own` is the file's coordinates: an axis without any has an empty list, or none.
  [[nodiscard]] Coordinates for_shape(const std::vector<Index>& shape, Coordinates own = {}) const;

 private:
  std::filesystem::path file_;
  std::span<const std::string> texts_;
};

/// With room for the values, or Error if there is none.
template <GridValue T>
Grid<T> empty_grid(const std::filesystem::path& file, Coordinates coords);

AnyGrid read_hdf5_grid(const std::filesystem::path& path, const AxisTexts& axes);
Grid<double> read_csv_grid(const std::filesystem::path& path, const AxisTexts& axes);

template <GridValue T>
void write_hdf5_grid(const std::filesystem::path& path, const Grid<T>& grid);
template <GridValue T>
void write_csv_grid(const std::filesystem::path& path, const Grid<T>& grid);

}  // namespace fenchel::io
