#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "fenchel/csv.hpp"
#include "fenchel/text.hpp"
#include "src/audit/foreign.hpp"
#include "src/core/require.hpp"
#include "src/io/hdf5.hpp"
#include "src/io/quantity_columns.hpp"

namespace fenchel::auditing {
namespace {

/// The quantities that some relation holds.
std::vector<CsvColumn> audited_columns() {
  std::vector<CsvColumn> columns;
  for (int i = 0; i < quantity_count; ++i) {
    const auto quantity = static_cast<Quantity>(i);
    const bool unrelated =
        quantity == Quantity::z || (quantity >= Quantity::fundamental && quantity <= Quantity::lambda);
    if (!unrelated) columns.push_back(column_of(quantity));
  }
  return columns;
}

std::vector<std::string> note_on(const std::vector<std::string>& ignored) {
  if (ignored.empty()) return {};
  return {fmt::format("These columns were not checked: {}.", fmt::join(ignored, ", "))};
}

struct Dataset {
  Quantity quantity;
  hdf5::Shape shape;
  std::vector<double> values;
};

std::vector<std::string> names_in(hid_t file) {
  H5G_info_t info;
  hdf5::check(H5Gget_info(file, &info));
  std::vector<std::string> names;
  for (hsize_t i = 0; i < info.nlinks; ++i) {
    char name[256] = {};
    hdf5::check(H5Lget_name_by_idx(file, ".", H5_INDEX_NAME, H5_ITER_INC, i, name, sizeof name, H5P_DEFAULT));
    names.emplace_back(name);
  }
  return names;
}

Dataset read_dataset(hid_t dataset, const CsvColumn& column, const std::string& place) {
  Dataset result{parse_quantity(column.name), hdf5::shape_of(dataset), {}};
  const double count = std::accumulate(result.shape.begin(), result.shape.end(), 1.0, std::multiplies());
  require(result.shape.size() <= 2 && count <= 1e8, "{} must have one or two axes, and 1e8 values at most", place);
  result.values.resize(static_cast<std::size_t>(count));
  hdf5::check(H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, result.values.data()));
  for (const char* key : {"units", "unit"}) {
    if (!hdf5::has_attribute(dataset, key)) continue;
    const std::string text = hdf5::text_attribute(dataset, key);
    const std::optional<Unit> known = find_unit(text, column.dimension);
    require(known.has_value(), "{} has the unit '{}'; the choices are {}", place, text, unit_names(column.dimension));
    for (double& value : result.values) value = known->to_si(value);
    break;
  }
  return result;
}

/// Spreads the 1-D datasets over the shape of the 2-D ones, if `first` can be the first axis.
std::optional<ForeignTable> spread(const std::vector<Dataset>& datasets, const hdf5::Shape& shape, Quantity first) {
  ForeignTable table;
  for (const Dataset& dataset : datasets) {
    std::vector<double>& values = table.columns.emplace_back(dataset.quantity, dataset.values).second;
    if (dataset.shape == shape) continue;
    const bool is_first = dataset.quantity == first;
    if (dataset.shape != hdf5::Shape{shape[is_first ? 0 : 1]}) return {};
    values.resize(shape[0] * shape[1]);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = dataset.values[is_first ? i / shape[1] : i % shape[1]];
  }
  table.notes.push_back(fmt::format("The first axis of the arrays was taken to be {}.", name(first)));
  return table;
}

std::vector<ForeignTable> arrangements(const std::vector<Dataset>& datasets, const std::string& file) {
  const auto has_two_axes = [](const Dataset& dataset) { return dataset.shape.size() == 2; };
  const auto array = std::ranges::find_if(datasets, has_two_axes);
  std::vector<ForeignTable> tables;
  if (array == datasets.end() || std::ranges::count(datasets, array->shape, &Dataset::shape) == std::ssize(datasets)) {
    tables.emplace_back();
    for (const Dataset& dataset : datasets) tables[0].columns.emplace_back(dataset.quantity, dataset.values);
    return tables;
  }
  const bool two_axes = std::ranges::count_if(datasets, has_two_axes) + 2 == std::ssize(datasets);
  for (const Dataset& axis : datasets) {
    if (!two_axes || has_two_axes(axis)) continue;
    if (auto table = spread(datasets, array->shape, axis.quantity)) tables.push_back(std::move(*table));
  }
  require(!tables.empty(), "{}: {} is {} by {}, so the others must have that shape or be its two axes", file,
          name(array->quantity), array->shape[0], array->shape[1]);
  return tables;
}

}  // namespace

ForeignTable read_csv(const std::filesystem::path& path) {
  const std::vector<CsvColumn> known = audited_columns();
  CsvReader reader(path, known, 3);
  ForeignTable table{{}, note_on(reader.other_columns())};
  std::vector<std::vector<double>> values = reader.read_all();
  for (std::size_t i = 0; i < values.size(); ++i) {
    table.columns.emplace_back(parse_quantity(reader.columns()[i]), std::move(values[i]));
  }
  return table;
}

std::vector<ForeignTable> read_hdf5(const std::filesystem::path& path) try {
  const hdf5::Session session;
  const hdf5::Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  if (hdf5::has_attribute(file, "format") && hdf5::text_attribute(file, "format") == "fenchel table") {
    return {};
  }
  const std::vector<CsvColumn> known = audited_columns();
  std::vector<Dataset> datasets;
  std::vector<std::string> ignored;
  for (const std::string& name : names_in(file)) {
    const auto is_it = [&](const std::string& other) { return same_letters(name, other); };
    const auto column = std::ranges::find_if(
        known, [&](const CsvColumn& one) { return is_it(one.name) || std::ranges::any_of(one.aliases, is_it); });
    if (column != known.end()) {
      const hdf5::Handle object = hdf5::open(file, name);
      if (H5Iget_type(object) == H5I_DATASET) {
        datasets.push_back(read_dataset(object, *column, path.string() + ": " + name));
        continue;
      }
    }
    ignored.push_back(name);
  }
  std::vector<ForeignTable> tables = arrangements(datasets, path.string());
  for (ForeignTable& table : tables) std::ranges::copy(note_on(ignored), std::back_inserter(table.notes));
  return tables;
} catch (const hdf5::Failure& failure) {
  refuse("cannot read {}: {}", path.string(), failure.what());
}

}  // namespace fenchel::auditing
