#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "fenchel/grid.hpp"

/// Grids in files. docs/grids.md describes the formats. A file that cannot be understood is an InputError.
namespace fenchel {

enum class GridFormat : std::uint8_t { npy, hdf5, csv };

/// By the extension: .npy; .h5 or .hdf5; .csv, .tsv or .txt. "-" is CSV on standard input or output.
GridFormat grid_format(const std::filesystem::path& path);

/// In the precision of its file.
using AnyGrid = std::variant<Grid<double>, Grid<float>>;

/// `x` has a text for each axis, as axis_from() takes it, and overrides the file's own coordinates. It may be empty if
/// the file has those.
AnyGrid read_grid(const std::filesystem::path& path, std::span<const std::string> x = {});

/// The file appears whole or not at all. Only HDF5 keeps the tails, and .npy does not keep the coordinates.
template <GridValue T>
void write_grid(const std::filesystem::path& path, const Grid<T>& grid);

/// The points that a text stands for: "first:last:count", evenly spaced; "first:last", which has `usual_count` of them;
/// or the name of a .npy or text file that lists them.
std::vector<double> axis_from(std::string_view text, Index usual_count);

}  // namespace fenchel
