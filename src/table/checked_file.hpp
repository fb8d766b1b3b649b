#pragma once

#include <filesystem>
#include <functional>
#include <numeric>
#include <span>
#include <string>
#include <vector>

#include "src/core/huge_pages.hpp"
#include "src/io/hdf5.hpp"

/// HDF5 files in which every byte that matters is under a checksum. HDF5 writes to an image in memory, so that a failed
/// write is a plain error and the same code serves files and pickles.
namespace fenchel::checked_file {

struct Format {
  const char* name;
  int version;
};

using Image = std::vector<std::byte>;

Image to_image(const Format& format, const std::function<void(hid_t file)>& write_content);

/// The file appears whole or not at all.
void write(const std::filesystem::path& path, const Image& image);

/// Reports damage by throwing hdf5::Failure.
using ReadContent = std::function<void(hid_t file)>;

/// These throw InputError, naming the origin, for content that is foreign, newer or damaged.
void from_image(std::span<const std::byte> image, const std::string& origin, const Format& format,
                const ReadContent& read_content);
void read(const std::filesystem::path& path, const Format& format, const ReadContent& read_content);

/// The name of a file's format; empty if it gives none or cannot be read.
std::string format_of(const std::filesystem::path& path);

std::int64_t checksum(std::span<const std::byte> bytes);

/// `T` is a `Scalar`, or a struct of nothing but those; `row` is the shape of one entry of the first axis.
template <class Scalar, class T>
void write_array(hid_t parent, const char* name, const std::vector<T>& data, hdf5::Shape row = {}) {
  const hsize_t row_size = std::accumulate(row.begin(), row.end(), hsize_t{sizeof(Scalar)}, std::multiplies());
  row.insert(row.begin(), data.size() * sizeof(T) / row_size);
  const hdf5::Handle dataset = hdf5::write_dataset(parent, name, hdf5::native_type<Scalar>(), row, data.data());
  hdf5::write_attribute(dataset, "crc32", checksum(std::as_bytes(std::span(data))));
}

template <class Scalar, class T = Scalar>
std::vector<T> read_array(hid_t parent, const char* name, const hdf5::Shape& row = {}) {
  const hdf5::Handle dataset = hdf5::open(parent, name);
  const hdf5::Shape shape = hdf5::shape_of(dataset);
  if (shape.empty() || !std::equal(shape.begin() + 1, shape.end(), row.begin(), row.end()) ||
      shape[0] >= hsize_t{1} << 31) {
    throw hdf5::Failure(std::string(name) + " has the wrong shape");
  }
  const hsize_t bytes = std::accumulate(shape.begin(), shape.end(), hsize_t{sizeof(Scalar)}, std::multiplies());
  std::vector<T> data;
  reserve_huge_pages(data, bytes / sizeof(T));
  data.resize(bytes / sizeof(T));
  if (bytes > 0) hdf5::check(H5Dread(dataset, hdf5::native_type<Scalar>(), H5S_ALL, H5S_ALL, H5P_DEFAULT, data.data()));
  if (hdf5::number_attribute(dataset, "crc32", 1)[0] != static_cast<double>(checksum(std::as_bytes(std::span(data))))) {
    throw hdf5::Failure(std::string("the checksum of ") + name + " is wrong");
  }
  return data;
}

}  // namespace fenchel::checked_file
