// The one potential of a consistent table. Its grid is a product of two axes, each halved wherever the interpolant
// misses the equation along it or fails to be convex.
#include <algorithm>
#include <array>

#include "kernels/common/cell_fit.hpp"
#include "kernels/fluid.hpp"
#include "src/core/dispatch.hpp"
#include "src/core/require.hpp"
#include "src/table/build.hpp"

namespace fenchel {
namespace {

using Axis = std::vector<double>;

/// Where a quintic Hermite interpolant misses most: in its slope, and in its value and curvature.
constexpr std::array check_points{0.276, 0.5, 0.724};

/// Intervals of ln(rho) and ln(T) are halved down to this. Only the non-analytic terms at a critical point get there.
constexpr std::array narrowest{1e-3, 5e-5};

/// c takes one more derivative of the potential than the others, and may miss by this many tolerances.
constexpr double sound_speed_allowance = 100;

/// The quantities whose errors are measured. The rest follow from them.
constexpr std::array measured{Quantity::p, Quantity::e, Quantity::h, Quantity::s, Quantity::c};

/// A point of a cell. `axis` is the one that it tests, or 2 for both.
struct Check {
  std::array<int, 2> cell;
  int axis;
};

class PotentialBuilder {
 public:
  PotentialBuilder(const Substance& substance, const Range& range, double tolerance, Execution execution)
      : equation_(substance.view(execution).equation),
        dome_(substance.view({.backend = Backend::cpu}).saturation),
        range_(range),
        tolerance_(tolerance),
        execution_(std::move(execution)) {}

  ConsistentPotential build(Interval rho, std::size_t most_bytes) {
    // The solvers look a little past the range.
    axes_ = {first_axis(0.99 * rho.low, 1.01 * rho.high, 0.5),
             first_axis(0.98 * range_.T.low, 1.02 * range_.T.high, 0.1)};
    for (int round = 0;; ++round) {
      report_progress(execution_, "potential", 1 - std::pow(0.8, round));
      require(axes_[0].size() * axes_[1].size() * InterpolatedPotential::node_size * sizeof(double) <= most_bytes,
              "a consistent table needs more than the memory limit at this tolerance; raise --tol or --memory");
      sample_nodes();
      check_cells();
      if (!halve_marked_intervals()) break;
    }
    if (concave_at_.T > 0) {
      throw Error(
          fmt::format("the interpolated potential is not convex at rho = {:.6g} kg/m3, T = {:.6g} K; narrow the range",
                      concave_at_.rho, concave_at_.T));
    }
    result_.tolerance = tolerance_;
    return std::move(result_);
  }

 private:
  static Axis first_axis(double low, double high, double spacing) {
    const int intervals = std::max(8, static_cast<int>(std::log(high / low) / spacing));
    Axis axis;
    for (int i = 0; i <= intervals; ++i)
      axis.push_back(std::lerp(std::log(low), std::log(high), double(i) / intervals));
    return axis;
  }

  [[nodiscard]] std::vector<Jet<2, 4>> sample(const Equation& equation, const std::vector<Seed>& states) const {
    std::vector<Jet<2, 4>> jets(states.size());
    FENCHEL_KERNEL(execution_, sample_potential)(execution_, equation, states, jets);
    return jets;
  }

  [[nodiscard]] State<2> state_of(Seed at, const Jet<2, 4>& phi) const {
    return {equation_.R, at.rho, at.T, phi.partial<0, 0, 2>()};
  }

  [[nodiscard]] bool in_dome(Seed at) const {
    if (!dome_.subcritical(at.T)) return false;
    const auto [liquid, vapour] = volumes(coexistence_at(dome_, at.T));
    return at.rho * liquid < 1 && at.rho * vapour > 1;
  }

  /// Whether the table answers for the state with this potential.
  [[nodiscard]] bool covered(const State<2>& state) const {
    return !in_dome({state.rho, state.T}) && state.capacity().value() > 0 && in_range(range_, state, 0.01);
  }

  [[nodiscard]] bool near_critical(Seed at) const {
    return std::abs(at.T / dome_.critical.T - 1) < 0.01 && std::abs(at.rho / dome_.critical.rho - 1) < 0.5;
  }

  void sample_nodes() {
    std::vector<Seed> nodes;
    for (const double x : axes_[0]) {
      for (const double y : axes_[1]) nodes.push_back({std::exp(x), std::exp(y)});
    }
    std::vector<double>& parameters = result_.parameters = {double(axes_[0].size()), double(axes_[1].size())};
    for (const Axis& axis : axes_) parameters.insert(parameters.end(), axis.begin(), axis.end());
    covered_nodes_.clear();
    const std::vector<Jet<2, 4>> jets = sample(equation_, nodes);
    for (std::size_t n = 0; n < nodes.size(); ++n) {
      for (int k = 0; k < InterpolatedPotential::node_size; ++k) parameters.push_back(jets[n].derivative(k / 3, k % 3));
      const State<2> state = state_of(nodes[n], jets[n]);
      covered_nodes_.push_back(covered(state) ? std::optional(state) : std::nullopt);
    }
  }

  /// A corner of the cell that the table covers, if it has one.
  [[nodiscard]] const State<2>* covered_corner(std::array<int, 2> cell) const {
    for (const int corner : {0, 1, 2, 3}) {
      const auto& node = covered_nodes_[(cell[0] + corner / 2) * axes_[1].size() + cell[1] + corner % 2];
      if (node) return &*node;
    }
    return nullptr;
  }

  void check_cells() {
    std::vector<Check> checks;
    std::vector<Seed> points;
    for (int i = 0; i + 1 < std::ssize(axes_[0]); ++i) {
      for (int j = 0; j + 1 < std::ssize(axes_[1]); ++j) {
        if (covered_corner({i, j}) == nullptr) continue;
        const auto add = [&](int axis, double u, double v) {
          checks.push_back({{i, j}, axis});
          points.push_back({std::exp(std::lerp(axes_[0][i], axes_[0][i + 1], u)),
                            std::exp(std::lerp(axes_[1][j], axes_[1][j + 1], v))});
        };
        // Alternate sides, since neighbours share them.
        add(0, check_points[j % 2 * 2], 0);
        add(1, 0, check_points[i % 2 * 2]);
        add(0, check_points[1], 1);
        add(1, 1, check_points[1]);
        add(2, check_points[1], check_points[1]);
      }
    }
    const DeviceMirror mirror;
    const std::vector<Jet<2, 4>> truth = sample(equation_, points);
    const std::vector<Jet<2, 4>> fit =
        sample({interpolated_model, equation_.R, mirror.place(result_.parameters, execution_)}, points);

    marked_ = {std::vector<bool>(axes_[0].size()), std::vector<bool>(axes_[1].size())};
    concave_at_ = {};
    result_.errors.clear();
    for (const Quantity quantity : measured) result_.errors.push_back({quantity, 0, 0});
    double tallied = 0;
    for (std::size_t n = 0; n < checks.size(); ++n) {
      tallied += judge(checks[n], state_of(points[n], truth[n]), state_of(points[n], fit[n])) ? 1 : 0;
    }
    for (OutputError& error : result_.errors) error.rms = std::sqrt(error.rms / std::max(tallied, 1.0));
  }

  /// Marks the intervals that a check finds wanting, and says whether its errors count towards the report.
  bool judge(const Check& check, const State<2>& truth, const State<2>& fit) {
    const Seed at{truth.rho, truth.T};
    const bool counts = covered(truth) && !near_critical(at);
    // A cell that reaches into the dome is held to the scales of its corner outside.
    const State<2>& scale = covered(truth) ? truth : *covered_corner(check.cell);
    bool good = true;
    for (OutputError& error : result_.errors) {
      const bool sound = error.quantity == Quantity::c;
      const Quantity compared = sound ? Quantity::K_s : error.quantity;  // Unlike c, it exists past the spinodal.
      const double miss = std::abs(value_of(compared, fit) - value_of(compared, truth)) /
                          ((sound ? 2 : 1) * error_scale(compared, value_of(compared, scale), scale));
      good &= miss <= (sound ? sound_speed_allowance * tolerance_ : tolerance_) / 2 || (sound && near_critical(at));
      if (counts) error = {error.quantity, std::max(error.maximum, miss), error.rms + miss * miss};
    }
    // The solver's own allowance at the critical point, where the true stiffness is zero.
    const bool convex =
        !covered(truth) || (fit.capacity().value() > 0 && fit.stiffness().value() > (near_critical(at) ? -1e-6 : 0));
    if (!convex) concave_at_ = at;
    for (const int axis : {0, 1}) {
      if (check.axis == axis ? !good || !convex : check.axis == 2 && !convex) marked_[axis][check.cell[axis]] = true;
    }
    return counts;
  }

  bool halve_marked_intervals() {
    bool changed = false;
    for (const int d : {0, 1}) {
      Axis finer{axes_[d].front()};
      for (std::size_t i = 0; i + 1 < axes_[d].size(); ++i) {
        if (marked_[d][i] && axes_[d][i + 1] - axes_[d][i] > narrowest[d])
          finer.push_back((axes_[d][i] + axes_[d][i + 1]) / 2);
        finer.push_back(axes_[d][i + 1]);
      }
      changed |= finer.size() > axes_[d].size();
      axes_[d] = std::move(finer);
    }
    return changed;
  }

  Equation equation_;
  SaturationView dome_;  // On the host.
  Range range_;
  double tolerance_;
  Execution execution_;
  std::array<Axis, 2> axes_;
  std::array<std::vector<bool>, 2> marked_;
  std::vector<std::optional<State<2>>> covered_nodes_;
  Seed concave_at_;
  ConsistentPotential result_;
};

}  // namespace

ConsistentPotential interpolate_potential(const Substance& substance, const Range& range, Interval rho,
                                          double tolerance, std::size_t most_bytes, const Execution& execution) {
  return PotentialBuilder(substance, range, tolerance, execution).build(rho, most_bytes);
}

}  // namespace fenchel
