// The file of SU2's data-driven fluid model.
#include <fmt/format.h>

#include <algorithm>

#include "fenchel/messages.hpp"
#include "src/export/formats.hpp"
#include "src/export/isochores.hpp"
#include "src/export/su2_inversions.hpp"
#include "src/io/whole_file.hpp"

namespace fenchel::exports {
namespace {

using enum Quantity;

/// Nodes of an isochore whose energies differ by less than this share of the table's span are one point. It is far
/// above the rounding of the bisection that placed them, and far below the gap across the saturation curve.
constexpr double same_energy = 1e-11;

/// With the place of each in a node. Version 8.3 reads ds/de by its first name, and 8.5 by its second.
constexpr std::pair<const char*, int> stored_columns[] = {{"Density", 0},   {"Energy", 1},   {"s", 2},
                                                          {"dsde_rho", 3},  {"dsdrho_e", 4}, {"d2sde2", 5},
                                                          {"d2sdedrho", 6}, {"d2sdrho2", 7}, {"dsde", 3}};

double from_entropy(const Output& output, const Scheme::Stored& stored) {
  if (output.quantity == s) return stored(output);
  Su2Node node{};
  std::ranges::transform(su2_outputs(), node.begin(), stored);
  const Su2State state(node);
  return output.quantity == c ? state.sound_speed() : (output.quantity == T ? state.T : state.p).value();
}

/// The points, once each, and for each node the number of its point, from 1.
struct Points {
  std::vector<Su2Node> nodes;
  std::vector<Index> number;

  explicit Points(const Su2Table& table) {
    const double gap = same_energy * (table.e().high - table.e().low);
    for (const Su2Node& node : table.nodes()) {
      if (std::ssize(number) % table.rows() == 0 || node[1] > nodes.back()[1] + gap) nodes.push_back(node);
      number.push_back(std::ssize(nodes));
    }
  }
};

std::vector<std::string> triangles_of(const Points& points, Index columns, Index rows) {
  std::vector<std::string> lines;
  for (Index node = 0; node < (columns - 1) * rows; ++node) {
    if (node % rows + 1 == rows) continue;
    const auto at = [&](Index right, Index up) { return points.number[node + right * rows + up]; };
    if (at(1, 0) != at(1, 1)) lines.push_back(fmt::format("{} {} {}", at(0, 0), at(1, 0), at(1, 1)));
    if (at(0, 0) != at(0, 1)) lines.push_back(fmt::format("{} {} {}", at(0, 0), at(1, 1), at(0, 1)));
  }
  return lines;
}

/// Anticlockwise.
std::vector<Index> hull_of(const Points& points, Index columns, Index rows) {
  std::vector<Index> hull;
  const auto visit = [&](Index column, Index row) {
    const Index point = points.number[column * rows + row];
    if (hull.empty() || (point != hull.back() && point != hull.front())) hull.push_back(point);
  };
  for (Index i = 0; i < columns; ++i) visit(i, 0);
  for (Index j = 0; j < rows; ++j) visit(columns - 1, j);
  for (Index i = columns - 1; i >= 0; --i) visit(i, rows - 1);
  for (Index j = rows - 1; j >= 0; --j) visit(0, j);
  return hull;
}

std::string text_of(const Su2Table& table) {
  const Index columns = table.columns();
  const Index rows = table.rows();
  const Points points(table);
  const std::vector<std::string> triangles = triangles_of(points, columns, rows);
  const std::vector<Index> hull = hull_of(points, columns, rows);
  std::string text = fmt::format(
      "Dragon library\n\n<Header>\n[Version]\n1.0.1\n\n[Number of points]\n{}\n\n[Number of triangles]\n{}\n\n"
      "[Number of hull points]\n{}\n\n[Number of variables]\n{}\n\n[Variable names]\n",
      points.nodes.size(), triangles.size(), hull.size(), std::size(stored_columns));
  for (std::size_t k = 0; k < std::size(stored_columns); ++k)
    text += fmt::format("{}:{}\n", k + 1, stored_columns[k].first);
  // SU2 reads one line past a closing tag, so an empty one follows each.
  text += "\n</Header>\n\n<Data>\n";
  for (const Su2Node& node : points.nodes) {
    for (const auto& [name, place] : stored_columns) text += fmt::format("{} ", node.at(place));
    text.back() = '\n';
  }
  return text + fmt::format("</Data>\n\n<Connectivity>\n{}\n</Connectivity>\n\n<Hull>\n{}\n</Hull>\n",
                            fmt::join(triangles, "\n"), fmt::join(hull, "\n"));
}

/// SU2 starts its searches from a few points of the rectangle, so that its height decides which states they reach. This
/// takes the height at which the fewest fail.
std::pair<Su2Table, InversionFailures> easiest_to_invert(const Task& task, const Mesh& mesh) {
  std::vector<std::pair<Su2Table, InversionFailures>> tried;
  const auto failures_of = [](const auto& trial) { return trial.second.p_T + trial.second.p_rho; };
  for (const double headroom : {0.0, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0, 1.5}) {
    Su2Table table(task, mesh, headroom);
    const InversionFailures failures = su2_inversion_failures(task, table);
    if (failures_of(tried.emplace_back(std::move(table), failures)) == 0) break;
  }
  return std::move(*std::ranges::min_element(tried, {}, failures_of));
}

}  // namespace

ExportReport write_su2(const Task& asked, const std::filesystem::path& path) {
  require(asked.options.phase != Phase::liquid,
          "an SU2 table holds all states or the vapour alone: drop --phase liquid");
  const Task task = asked.options.phase == Phase::vapour ? around_the_vapour(asked) : asked;
  const auto nodes = [&](const Axes& axes) {
    const Column densities = grid_points(axes)[0];
    const Column temperatures = isochore_temperatures(task, axes);
    States states = task.states(Pair::rho_T, densities, temperatures, su2_outputs());
    for (Index i = 0; i < states.size(); ++i) {
      require(states.region(i) != Region::none,
              "there is no state at rho = {:.6g} kg/m^3 and T = {:.6g} K: narrow --p or --T", densities[i],
              temperatures[i]);
    }
    return states;
  };
  const Scheme scheme{
      .pair = Pair::rho_e, .judged = {{p}, {T}, {s}, {c}}, .nodes = nodes, .derive = from_entropy, .is_fitted = true};
  const Mesh mesh = refine(task, scheme, isochore_axes(task));
  const auto [table, failures] = easiest_to_invert(task, mesh);
  const std::string text = text_of(table);
  io::write_whole_file(path, std::as_bytes(std::span(text)));
  ExportReport report = mesh.report;
  report.inversion_failures = failures;
  return report;
}

}  // namespace fenchel::exports
