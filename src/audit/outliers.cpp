// A single bad node spoils the differences around it, and their error bounds with them, so no relation would show it.
#include <algorithm>

#include "src/audit/examination.hpp"

namespace fenchel::auditing {
namespace {

using Misses = std::map<Quantity, Mismatch>;

struct Witness {
  Misses misses;
  bool interior = true;
};

/// The columns that one line of neighbours contradicts. None if any column is rough along it: a narrow peak, as of cp
/// near the critical point, comes with a step in the others.
Witness consult(const Mesh& mesh, Differences& differences, Index node, int axis, double tolerance) {
  Witness witness;
  for (const auto& [quantity, column] : mesh.columns) {
    if (!column[node].known()) continue;
    const auto [expected, interior] = differences.predict(column, node, axis);
    const Uncertain miss = column[node] - expected;
    if (!expected.usable()) return {};
    const Index before = mesh.position(node, axis) > 0 ? node - mesh.stride(axis) : node + mesh.stride(axis);
    const double change = std::fmax(std::abs(column[before].value - expected.value), 0.0);
    const double size = std::max(std::abs(expected.value), change);
    if (expected.error > 0.1 * change + 1e-3 * size) return {};
    witness.interior = witness.interior && interior;
    if (std::abs(miss.value) > 4 * miss.error + tolerance * size) witness.misses[quantity] = miss / size;
  }
  return witness;
}

/// A node at the end of both of its lines may be the only one of its phase. All its columns then differ.
bool is_lone_fault(const Mesh& mesh, const Misses& one, const Misses& other) {
  return mesh.columns.size() > 3 && one.size() == 1 && other.size() == 1 && one.begin()->first == other.begin()->first;
}

}  // namespace

void remove_outliers(Mesh& mesh, Tally& tally) {
  Differences differences(mesh);
  std::vector<Index> faulty;
  for (Index node = 0; node < mesh.size(); ++node) {
    const Witness lines[] = {consult(mesh, differences, node, 0, tally.tolerance()),
                             consult(mesh, differences, node, 1, tally.tolerance())};
    Misses misses;
    for (const Witness& line : lines) {
      if (line.interior || is_lone_fault(mesh, lines[0].misses, lines[1].misses)) {
        misses.insert(line.misses.begin(), line.misses.end());
      }
    }
    for (const auto& [quantity, miss] : misses) tally.add_outlier(quantity, miss, place_of(mesh, node));
    if (!misses.empty()) faulty.push_back(node);
  }
  for (auto& [quantity, column] : mesh.columns) {
    for (const Index node : faulty) column[node] = Uncertain();
  }
}

}  // namespace fenchel::auditing
