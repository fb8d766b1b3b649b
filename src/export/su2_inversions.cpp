#include "src/export/su2_inversions.hpp"

#include <algorithm>
#include <cmath>

namespace fenchel::exports {
namespace {

constexpr int most_steps = 50;
constexpr double relaxation = 0.8;  // DATADRIVEN_NEWTON_RELAXATION, as the manual's config has it.

/// A search starts from the nearest node of a grid with so many along each side of the rectangle.
constexpr int starts_on_a_side = 5;

/// One has failed if it ends this far from its target, in scaled error.
constexpr double failure = 1e-3;

using Coordinate = double (*)(const Su2State&);

class Inverter {
 public:
  explicit Inverter(const Su2Table& table) : table_(table) {
    const auto along = [](Interval side, int k) {
      return std::lerp(side.low, side.high, k / (starts_on_a_side - 1.0));
    };
    for (int i = 0; i < starts_on_a_side; ++i) {
      for (int j = 0; j < starts_on_a_side; ++j)
        starts_.push_back(table.at(along(table.rho(), i), along(table.e(), j)));
    }
  }

  [[nodiscard]] Su2State at_p_and_T(double p, double T) const {
    Su2State state = nearest_start(p, T, [](const Su2State& start) { return start.T.value(); });
    for (int step = 0; step < most_steps; ++step) {
      const Jet<2, 1> dp = state.p - p;
      const Jet<2, 1> dT = state.T - T;
      const double determinant = dp(1, 0) * dT(0, 1) - dp(0, 1) * dT(1, 0);
      const double by_rho = (dp(0, 1) * dT.value() - dT(0, 1) * dp.value()) / determinant;
      const double by_e = (dT(1, 0) * dp.value() - dp(1, 0) * dT.value()) / determinant;
      if (!std::isfinite(by_rho + by_e)) break;
      const double share = std::min(share_of(state.rho, by_rho, table_.rho()), share_of(state.e, by_e, table_.e()));
      state = table_.at(state.rho + share * by_rho, state.e + share * by_e);
    }
    return state;
  }

  [[nodiscard]] Su2State at_p_and_rho(double p, double rho) const {
    Su2State state = table_.at(rho, nearest_start(p, rho, [](const Su2State& start) { return start.rho; }).e);
    for (int step = 0; step < most_steps; ++step) {
      const double by_e = (p - state.p.value()) / state.p(0, 1);
      if (std::isfinite(by_e)) state = table_.at(rho, state.e + relaxation * by_e);
    }
    return state;
  }

 private:
  /// A step that would leave the rectangle goes half of the way to its side.
  static double share_of(double from, double step, Interval side) {
    const double room = (side.nearest(from + step) - from) / step;
    return side.contains(from + step) ? relaxation : std::min(relaxation, room / 2);
  }

  /// In p and another quantity, each over its spread among the starts.
  [[nodiscard]] const Su2State& nearest_start(double p, double value, Coordinate other) const {
    const Coordinate pressure = [](const Su2State& start) { return start.p.value(); };
    const auto spread = [&](Coordinate of) {
      const auto [least, greatest] = std::ranges::minmax_element(starts_, {}, of);
      return of(*greatest) - of(*least);
    };
    const double scales[] = {spread(pressure), spread(other)};
    return *std::ranges::min_element(starts_, {}, [&](const Su2State& start) {
      return std::hypot((pressure(start) - p) / scales[0], (other(start) - value) / scales[1]);
    });
  }

  const Su2Table& table_;
  std::vector<Su2State> starts_;
};

}  // namespace

InversionFailures su2_inversion_failures(const Task& task, const Su2Table& table) {
  constexpr int samples_on_a_side = 24;
  Column p;
  Column T;
  for (int i = 0; i < samples_on_a_side; ++i) {
    for (int j = 0; j < samples_on_a_side; ++j) {
      p.push_back(std::lerp(task.p.low, task.p.high, (i + 0.5) / samples_on_a_side));
      T.push_back(std::lerp(task.T.low, task.T.high, (j + 0.5) / samples_on_a_side));
    }
  }
  const States dry = task.states(Pair::p_T, p, T, {{Quantity::e}});
  const Inverter inverter(table);
  InversionFailures failures;
  double count = 0;
  for (Index i = 0; i < dry.size(); ++i) {
    const double rho = dry[Quantity::rho][i];
    if (!table.rho().contains(rho) || !table.e().contains(dry[Quantity::e][i])) continue;
    const auto misses_p = [&](const Su2State& found) {
      return !(std::abs(found.p.value() - p[i]) < failure * dry.scale({Quantity::p}, i));
    };
    const Su2State found = inverter.at_p_and_T(p[i], T[i]);
    failures.p_T += misses_p(found) || !(std::abs(found.T.value() - T[i]) < failure * T[i]) ? 1 : 0;
    failures.p_rho += misses_p(inverter.at_p_and_rho(p[i], rho)) ? 1 : 0;
    ++count;
  }
  return {failures.p_T / std::max(count, 1.0), failures.p_rho / std::max(count, 1.0)};
}

}  // namespace fenchel::exports
