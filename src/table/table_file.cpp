// The table file, as docs/reference/table-format.md describes it.
#include <algorithm>
#include <array>

#include "fenchel/floating_point_guard.hpp"
#include "fenchel/messages.hpp"
#include "fenchel/pointwise/interpolated_potential.hpp"
#include "kernels/common/table/cell_fit.hpp"
#include "src/io/hdf5_signature.hpp"
#include "src/table/checked_file.hpp"
#include "src/table/table_data.hpp"

namespace fenchel {
namespace {

using checked_file::read_array;
using checked_file::write_array;
using hdf5::check;
using hdf5::Failure;
using hdf5::Handle;

constexpr checked_file::Format table_format{"fenchel table", Table::format_version};
constexpr hsize_t edge_numbers = Edge::terms + 1;

template <class Parse>
auto unlisted(std::string_view text, Parse parse) {
  std::vector<decltype(parse(text))> items;
  for (std::size_t end = 0; end != std::string_view::npos; text.remove_prefix(end + 1)) {
    end = text.find(';');
    items.push_back(parse(text.substr(0, end)));
  }
  return items;
}

void write_quantities(hid_t object, const std::string& key, const std::vector<Quantity>& quantities) {
  hdf5::write_attribute(object, key.c_str(), joined(quantities, ";", [](Quantity quantity) { return name(quantity); }));
  hdf5::write_attribute(object, (key + "_units").c_str(), joined(quantities, ";", unit));
}

void write_verification(hid_t parent, const PairTable& pair_table) {
  const Handle group = hdf5::create_group(parent, "verification");
  std::vector<double> numbers;
  for (const DerivativeError& error : pair_table.errors) numbers.insert(numbers.end(), {error.maximum, error.rms});
  hdf5::write_attribute(group, "states", pair_table.verified_states);
  hdf5::write_attribute(group, "outputs", joined(pair_table.errors, ";", [](const DerivativeError& error) {
                          return name(error.output);
                        }));
  write_array<double>(group, "errors", numbers, {2});
}

void write_pair_table(hid_t file, const PairTable& pair_table) {
  const Handle group = hdf5::create_group(file, name(pair_table.pair));
  write_quantities(group, "inputs", {first_of(pair_table.pair), second_of(pair_table.pair)});
  write_quantities(group, "quantities", pair_table.quantities);
  hdf5::write_attribute(group, "tolerance", std::array{pair_table.tolerance});
  hdf5::write_attribute(group, "fold",
                        std::array{pair_table.anomaly.rho_low, pair_table.anomaly.rho_high, pair_table.anomaly.p_low,
                                   pair_table.anomaly.slope});

  std::vector<std::int32_t> columns;
  std::vector<std::int32_t> bands;
  std::vector<std::int32_t> nodes;
  std::vector<Edge> edges;
  for (const Column& column : pair_table.columns) columns.insert(columns.end(), {column.first_band, column.band_count});
  for (const Node& node : pair_table.nodes) nodes.insert(nodes.end(), {node.index, node.parts_u, node.parts_v});
  for (const Band& band : pair_table.bands) {
    bands.insert(bands.end(), {band.root, static_cast<int>(band.phase), band.lower_saturated, band.upper_saturated});
    edges.insert(edges.end(), {band.lower, band.upper});
  }
  write_array<double>(group, "breaks", pair_table.breaks);
  write_array<std::int32_t>(group, "columns", columns, {2});
  write_array<std::int32_t>(group, "bands", bands, {4});
  write_array<double>(group, "edges", edges, {2, edge_numbers});
  write_array<std::int32_t>(group, "nodes", nodes, {3});
  write_array<double>(group, "cells", pair_table.cells, {pair_table.quantities.size(), 4, 4});
  write_array<std::uint8_t>(group, "rough", pair_table.rough, {pair_table.quantities.size()});
  write_verification(group, pair_table);
}

void write_table(hid_t file, const TableData& table) {
  hdf5::write_attribute(file, "fluid", table.fluid.name());
  hdf5::write_attribute(
      file, "pairs", joined(table.pair_tables, ";", [](const PairTable& pair_table) { return name(pair_table.pair); }));
  write_quantities(file, "outputs", table.outputs);
  hdf5::write_attribute(file, "T_range", std::array{table.range.T.low, table.range.T.high});
  hdf5::write_attribute(file, "p_range", std::array{table.range.p.low, table.range.p.high});
  hdf5::write_attribute(file, "rho_range", std::array{table.range.rho.low, table.range.rho.high});
  const std::string& text = table.fluid.definition_text();
  write_array<std::uint8_t>(file, "equation", std::vector(text.begin(), text.end()));

  const SaturationCurves& curves = table.substance.curves();
  const Handle saturation = hdf5::create_group(file, "saturation");
  hdf5::write_attribute(saturation, "critical_T_rho_p",
                        std::array{curves.critical.T, curves.critical.rho, curves.critical.p});
  write_array<double>(saturation, "T", curves.T);
  write_array<double>(saturation, "coefficients", curves.coefficients, {saturation_terms, Curve::count});
  for (const PairTable& pair_table : table.pair_tables) write_pair_table(file, pair_table);
  if (table.potential.parameters.empty()) return;
  const Handle potential = hdf5::create_group(file, "potential");
  hdf5::write_attribute(potential, "tolerance", std::array{table.potential.tolerance});
  write_array<double>(potential, "parameters", table.potential.parameters);
  write_array<std::uint8_t>(potential, "marks", table.potential.marks);
}

void expect(bool sound, const char* what) {
  if (!sound) throw Failure(fmt::format("its {} do not fit together", what));
}

bool rising(const std::vector<double>& values) {
  return std::ranges::adjacent_find(values, [](double a, double b) { return !(a < b); }) == values.end();
}

/// `names` is the attribute that lists them.
std::vector<DerivativeError> read_errors(hid_t group, const char* names) {
  const auto numbers = read_array<double>(group, "errors", {2});
  std::vector<DerivativeError> errors;
  for (const Output& output : unlisted(hdf5::text_attribute(group, names), parse_output)) {
    expect(2 * errors.size() < numbers.size(), "errors");
    errors.push_back({output, numbers[2 * errors.size()], numbers[2 * errors.size() + 1]});
  }
  return errors;
}

/// No cell of format 1 can be trusted.
ConsistentPotential read_potential(hid_t file, int version) {
  if (check(H5Lexists(file, "potential", H5P_DEFAULT)) == 0) return {};
  const Handle group = hdf5::open(file, "potential");
  const auto numbers = read_array<double>(group, "parameters");
  expect(numbers.size() > 2 && numbers[0] >= 2 && numbers[1] >= 2 &&
             static_cast<double>(numbers.size()) ==
                 2 + numbers[0] + numbers[1] + numbers[0] * numbers[1] * InterpolatedPotential::node_size,
         "potential's knots and nodes");
  const auto cells = static_cast<std::size_t>((numbers[0] - 1) * (numbers[1] - 1));
  auto marks = version == 1 ? std::vector<std::uint8_t>(cells, ConsistentPotential::missed)
                            : read_array<std::uint8_t>(group, "marks");
  expect(marks.size() == cells, "potential's cells and marks");
  return {numbers, std::move(marks), hdf5::number_attribute(group, "tolerance", 1)[0]};
}

/// Lookups follow indices without checking them, so each is checked here.
void read_layout(hid_t group, PairTable& pair_table) {
  const auto columns = read_array<std::int32_t>(group, "columns", {2});
  const auto bands = read_array<std::int32_t>(group, "bands", {4});
  const auto edges = read_array<double, Edge>(group, "edges", {2, edge_numbers});
  const auto nodes = read_array<std::int32_t>(group, "nodes", {3});
  const Index band_count = std::ssize(bands) / 4;
  const Index node_count = std::ssize(nodes) / 3;
  expect(!columns.empty() && pair_table.breaks.size() == columns.size() / 2 + 1 && rising(pair_table.breaks), "breaks");
  const auto lets_points_out = [](const Edge& edge) { return edge.guard < 0; };
  expect(std::ssize(edges) == 2 * band_count && std::ranges::none_of(edges, lets_points_out), "edges");
  expect(pair_table.cells.empty() || band_count > 0, "cells");
  for (std::size_t i = 0; i < columns.size() / 2; ++i) {
    const Column column{1 / (pair_table.breaks[i + 1] - pair_table.breaks[i]), columns[2 * i], columns[2 * i + 1]};
    expect(column.first_band >= 0 && column.band_count >= -1 &&
               Index{column.first_band} + std::max(column.band_count, 0) <= band_count,
           "columns");
    pair_table.columns.push_back(column);
  }
  for (Index i = 0; i < band_count; ++i) {
    const std::int32_t* band = &bands[4 * i];
    expect(band[0] >= 0 && band[0] < node_count && (band[1] == 1 || band[1] == 2), "bands");
    pair_table.bands.push_back(
        {edges[2 * i], edges[2 * i + 1], band[0], static_cast<Phase>(band[1]), band[2] != 0, band[3] != 0});
  }
  const auto cell_count = static_cast<Index>(pair_table.cells.size() / pair_table.quantities.size());
  for (Index i = 0; i < node_count; ++i) {
    const Node node{nodes[3 * i], static_cast<std::uint16_t>(nodes[3 * i + 1]),
                    static_cast<std::uint16_t>(nodes[3 * i + 2])};
    expect(node.is_leaf()
               ? node.index >= -1 && node.index < cell_count && node.parts_v <= Node::near_a_line
               : node.parts_v > 0 && node.index > i && node.index + Index{node.parts_u} * node.parts_v <= node_count,
           "nodes");
    pair_table.nodes.push_back(node);
  }
}

PairTable read_pair_table(hid_t file, int version, Pair pair, const std::vector<Quantity>& outputs) {
  const Handle group = hdf5::open(file, name(pair));
  PairTable pair_table;
  pair_table.pair = pair;
  pair_table.tolerance = hdf5::number_attribute(group, "tolerance", 1)[0];
  pair_table.quantities = unlisted(hdf5::text_attribute(group, "quantities"), parse_quantity);
  expect(pair_table.quantities == stored_quantities(pair, outputs) &&
             pair_table.quantities.size() <= most_stored_quantities,
         "quantities");
  const auto fold = hdf5::number_attribute(group, "fold", 4);
  pair_table.anomaly = {fold[0], fold[1], fold[2], fold[3]};
  pair_table.breaks = read_array<double>(group, "breaks");
  pair_table.cells = read_array<double, Bicubic>(group, "cells", {pair_table.quantities.size(), 4, 4});
  read_layout(group, pair_table);
  if (version == 1) {
    // It says nothing of its derivatives, and its fold stops short of the densest states.
    pair_table.rough.assign(pair_table.cells.size(), {RoughDerivatives::all});
    pair_table.anomaly.rho_high = infinity;
    pair_table.errors = read_errors(group, "quantities");
    return pair_table;
  }
  pair_table.rough = read_array<std::uint8_t, RoughDerivatives>(group, "rough", {pair_table.quantities.size()});
  expect(pair_table.rough.size() == pair_table.cells.size(), "cells and their rough derivatives");
  const Handle verification = hdf5::open(group, "verification");
  pair_table.errors = read_errors(verification, "outputs");
  pair_table.verified_states = static_cast<Index>(hdf5::number_attribute(verification, "states", 1)[0]);
  return pair_table;
}

SaturationCurves read_curves(hid_t file) {
  const Handle group = hdf5::open(file, "saturation");
  const auto critical = hdf5::number_attribute(group, "critical_T_rho_p", 3);
  SaturationCurves curves{read_array<double>(group, "T"),
                          read_array<double>(group, "coefficients", {saturation_terms, Curve::count}),
                          {critical[0], critical[1], critical[2]}};
  const std::size_t pieces = curves.coefficients.size() / (saturation_terms * Curve::count);
  expect(curves.T.size() == (pieces > 0 ? pieces + 1 : 0) && rising(curves.T), "saturation curves");
  return curves;
}

struct StoredTable {
  std::shared_ptr<TableData> data;
  int version = 0;
};

StoredTable read_table(hid_t file, const std::string& origin) {
  const auto interval = [&](const char* key) {
    const auto ends = hdf5::number_attribute(file, key, 2);
    return Interval{ends[0], ends[1]};
  };
  const int version = static_cast<int>(hdf5::number_attribute(file, "format_version", 1)[0]);
  const Range range{interval("T_range"), interval("p_range"), interval("rho_range")};
  const auto text = read_array<std::uint8_t, char>(file, "equation");
  const Fluid fluid = reaching(Fluid(parse_fluid({text.data(), text.size()}, origin)), range);

  auto outputs = unlisted(hdf5::text_attribute(file, "outputs"), parse_quantity);
  ConsistentPotential potential = read_potential(file, version);
  std::vector<PairTable> pair_tables;
  for (const Pair pair : unlisted(hdf5::text_attribute(file, "pairs"), parse_pair))
    pair_tables.push_back(
        read_pair_table(file, version, pair, potential.parameters.empty() ? outputs : seed_quantities));
  return {std::make_shared<TableData>(fluid, read_curves(file), range, std::move(outputs), std::move(pair_tables),
                                      std::move(potential)),
          version};
}

/// A consistent table of format 1 was not checked where its liquid is a thin band, so it is built again. If that fails
/// it serves as it was read, with every cell marked. This takes long, and so comes after the file is closed.
Table mended(const StoredTable& stored, const std::string& origin) {
  Table table(stored.data);
  if (stored.version > 1 || !table.potential_report()) return table;
  const Range range = table.range();
  const bool limits_rho = range.rho.low > 0 && range.rho.high < infinity;
  const TableOptions options{.pairs = table.pairs(),
                             .outputs = table.outputs(),
                             .T = range.T,
                             .p = range.p,
                             .rho = limits_rho ? std::optional(range.rho) : std::nullopt,
                             .tolerance = table.tolerance(),
                             .memory_limit = std::max(TableOptions{}.memory_limit, 4 * table.potential_report()->bytes),
                             .extrapolate = true,
                             .consistent = true};
  std::shared_ptr<TableData> data = stored.data;
  std::string remedy = "has been built again from its equation; save it, or tabulate it anew, to load it quickly";
  try {
    data = verified_table(table.fluid(), options, {.backend = Backend::cpu});
  } catch (const Error& error) {
    remedy = fmt::format("is answered by its equation alone, since it cannot be built again: {}", error.what());
  }
  data->notices.push_back(
      fmt::format("{} is a consistent table of format 1, whose liquid may have been wrong. It {}", origin, remedy));
  return Table(data);
}

}  // namespace

std::vector<std::byte> Table::serialize() const {
  const FloatingPointGuard guard;
  return checked_file::to_image(table_format, [&](hid_t file) { write_table(file, *data_); });
}

Table Table::deserialize(std::span<const std::byte> bytes) {
  const FloatingPointGuard guard;
  const std::string origin = "the serialized table";
  StoredTable stored;
  checked_file::from_image(bytes, origin, table_format, [&](hid_t file) { stored = read_table(file, origin); });
  return mended(stored, origin);
}

void Table::save(const std::filesystem::path& path) const { checked_file::write(path, serialize()); }

Table load(const std::filesystem::path& path) {
  const FloatingPointGuard guard;
  StoredTable stored;
  checked_file::read(path, table_format, [&](hid_t file) { stored = read_table(file, path.string()); });
  return mended(stored, path.string());
}

std::unique_ptr<Source> open_source(const std::string& name_or_path, const FluidOptions& options) {
  const FloatingPointGuard guard;
  if (!hdf5::is_file(name_or_path) && !name_or_path.ends_with(".h5") && !name_or_path.ends_with(".hdf5")) {
    return std::make_unique<Fluid>(name_or_path, options);
  }
  require(!options.extrapolate && options.equation == 0,
          "{} is a table, whose equation and range were fixed when it was built; it can clamp instead", name_or_path);
  require(options.reference.empty(), "{} is a table, which keeps the reference state that it was built with",
          name_or_path);
  return std::make_unique<Table>(load(name_or_path));
}

}  // namespace fenchel
