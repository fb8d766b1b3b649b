// The plain solver. It solves the equations of pointwise/single_phase.hpp and dome.hpp, one unknown at a time, by
// nested searches that take no derivative (crossing.hpp). It shares the formulas with the other backends, and no
// search.
#include <algorithm>
#include <optional>
#include <vector>

#include "fenchel/pointwise/dome.hpp"
#include "fenchel/pointwise/outputs.hpp"
#include "kernels/common/fluid/operations.hpp"
#include "kernels/reference/fluid/crossing.hpp"
#include "kernels/reference/fluid/solve_state.hpp"

namespace fenchel::reference {
namespace {

/// A pressure within this share of an end of the saturation curve is on that end; the curves are good to 1e-12.
constexpr double curve_rounding = 1e-13;

/// A search goes this far past an end of the curve, or past a boiling point, so that a root there is bracketed.
constexpr double overlap = 1e-8;

/// Below this (dp/drho)_T/(RT), p fixes the density less well than h or s does.
constexpr double flat_isotherm = 1e-4;

/// The longest steps in the logarithm of each unknown. A longer one could leap over a branch's whole domain.
constexpr double longest_in_rho = 0.15;
constexpr double longest_in_T = 0.1;
constexpr double longest_on_isochore = 0.3;
constexpr double longest_in_p = 3;

/// A state or, if there is none, the side on which the search for it ran out.
struct Found {
  std::optional<State<2>> state;
  double side = 0;
};

class Solver {
 public:
  Solver(const FluidView& fluid, Phase phase, Seed seed) : fluid_(fluid), phase_(phase), seed_(seed) {}

  Found solve(Pair pair, double x, double y) {
    FENCHEL_EXHAUSTIVE_BEGIN
    switch (pair) {
      case Pair::rho_T:
        return {at_density(x, y)};
      case Pair::rho_e:
      case Pair::rho_p:
      case Pair::rho_s:
      case Pair::rho_h:
        return on_isochore(x, second_of(pair), y);
      case Pair::p_T:
        return at_pressure_and_temperature(x, y);
      case Pair::p_h:
      case Pair::p_s:
      case Pair::p_e:
        return on_isobar(x, second_of(pair), y);
      case Pair::s_h:
        return on_isentrope(x, y);
      case Pair::T_Q:
        return {mixture(x, y)};
      case Pair::p_Q:
        return {mixture(boiling_point(x), y)};
      case Pair::T_s:
        return on_isotherm(x, y);
      case Pair::T_h:
      case Pair::T_e:
      case Pair::rho_Q:
      case Pair::h_Q:
      case Pair::s_Q:
        break;  // See all_that_fit().
    }
    FENCHEL_EXHAUSTIVE_END
    return {};
  }

  /// Every state that fits T with another input, or Q with another, by rising pressure.
  [[nodiscard]] std::vector<State<2>> all_that_fit(Pair pair, double x, double y) const {
    const bool given_Q = second_of(pair) == Quantity::Q;
    if (given_Q && dome().pieces == 0) return {};
    const Quantity quantity = given_Q ? first_of(pair) : second_of(pair);
    const double value = given_Q ? x : y;
    const auto state_at = [&](double place) {
      const auto state = given_Q ? mixture(place, y) : at_density(std::exp(place), x);
      return state && detail::is_stable(*state) ? state : std::nullopt;
    };
    const auto residual = [&](double place) {
      const auto state = state_at(place);
      if (!state) return not_a_number;
      const double scale = quantity == Quantity::rho ? 0 : state->R * (quantity == Quantity::s ? 1 : state->T);
      const double rounding = given_Q ? 1e-12 : 1e-14 + 1e-11 * std::min(state->rho / fluid_.rho_scale, 1.0);
      return (value_of(quantity, *state) - value) / (rounding * (scale + std::abs(value)));
    };
    std::vector<State<2>> states;
    const auto add_crossings = [&](const std::vector<double>& places) {
      for (const double place : every_crossing(residual, places)) {
        if (const auto state = state_at(place)) states.push_back(*state);
      }
    };
    const std::vector<double> places = given_Q ? sampled_temperatures() : sampled_ln_rho(x);
    // Below the curves, no mixtures join the vapour to the liquid.
    const bool has_gap = !given_Q && phase_ == Phase::stable && dome().subcritical(x) && !mixture(x, 0);
    const auto liquid = has_gap ? std::ranges::lower_bound(places, std::log(fluid_.rho_scale)) : places.end();
    add_crossings({places.begin(), liquid});
    if (has_gap) add_crossings({liquid, places.end()});
    return states;
  }

  /// The state at rho and p on the cold stretch of the isochore, where p falls as T rises.
  [[nodiscard]] Found contracting(double rho, double p) const {
    const auto shortfall = [&](double ln_T) {
      const auto state = at_density(rho, std::exp(ln_T));
      return state && state->thermal_pressure().value() < 0 ? p - value_of(Quantity::p, *state) : infinity;
    };
    const double ln_T = crossing(shortfall, ln_T_bounds(true), std::log(fluid_.range.T.low), 0.01);
    return {std::isfinite(ln_T) ? at_density(rho, std::exp(ln_T)) : std::nullopt};
  }

  /// Whether the saturated liquid contracts on heating, so that compressing it may take its entropy up through s.
  [[nodiscard]] bool entropy_may_recur(double T, double s) const {
    if (!dome().subcritical(T) || phase_ == Phase::vapour) return false;
    const State<2> liquid = homogeneous_state(fluid_, 1 / volumes(tie_line(T)).liquid, T);
    const double excess = (s - value_of(Quantity::s, liquid)) / liquid.R;
    return liquid.thermal_pressure().value() < 0 && excess >= -range_slack && excess < 1;
  }

  /// A mixture that is on the curve to within rounding becomes the single phase there.
  [[nodiscard]] State<2> snapped_to_saturation(const State<2>& state, Pair pair) const {
    if (!state.two_phase() || second_of(pair) == Quantity::Q) return state;
    const Coexistence at = tie_line(state.T);
    if (is_inside_the_dome(at, volumes(at), 1 / state.rho, pair, state.R)) return state;
    return homogeneous_state(fluid_, 1 / (state.Q.value() < 0.5 ? volumes(at).liquid : volumes(at).vapour), state.T);
  }

 private:
  [[nodiscard]] const SaturationView& dome() const { return fluid_.saturation; }
  [[nodiscard]] Interval ln_T_bounds(bool dense) const {
    const Interval T = detail::searched_temperatures(fluid_, dense);
    return {std::log(T.low), std::log(T.high)};
  }
  [[nodiscard]] double ln_T_start() const { return std::log(seed_.T > 0 ? seed_.T : 1.001 * fluid_.T_scale); }

  /// Evenly spaced in sqrt(Tc - T), in which the densities are smooth.
  [[nodiscard]] std::vector<double> sampled_temperatures() const {
    constexpr int samples = 200;
    std::vector<double> T{dome().T[0]};
    for (int k = samples - 1; k >= 0; --k)
      T.push_back(std::lerp(dome().critical.T, dome().T[0], square(1.0 * k / samples)));
    return T;
  }

  /// From a gas that is ideal to rounding, to past the highest pressure. They crowd towards the saturated phases, where
  /// an isotherm has a kink, and the mixtures between those need none.
  [[nodiscard]] std::vector<double> sampled_ln_rho(double T) const {
    Interval wet{-infinity, -infinity};
    std::vector<double> ln_rho{std::log(1e-14 * fluid_.rho_scale)};
    if (dome().subcritical(T)) {
      wet = {-std::log(volumes(tie_line(T)).vapour), -std::log(volumes(tie_line(T)).liquid)};
      ln_rho = {std::min(ln_rho[0], wet.low - 1)};
      for (const double offset : {-0.3, -1e-2, -1e-3, -1e-4, 0.0, 1e-4, 1e-3, 1e-2})
        ln_rho.insert(ln_rho.end(), {wet.low + offset, wet.high + offset});
    }
    double rho = fluid_.rho_scale / 50;
    while (std::log(rho) < detail::searched_ln_rho(fluid_).high) {
      ln_rho.push_back(std::log(rho));
      const State<2> state = homogeneous_state(fluid_, rho, T);
      const bool turned_over = dome().pieces > 0 && !detail::is_stable(state);
      if (std::log(rho) > wet.high && (turned_over || value_of(Quantity::p, state) > fluid_.range.p.high)) break;
      rho += std::max(fluid_.rho_scale, rho) / 50;
    }
    if (phase_ == Phase::stable) std::erase_if(ln_rho, [&](double x) { return x > wet.low && x < wet.high; });
    if (phase_ == Phase::liquid && dome().subcritical(T))
      std::ranges::replace_if(
          ln_rho, [&](double x) { return x < std::log(dome().critical.rho); }, std::log(dome().critical.rho));
    std::ranges::sort(ln_rho);
    return ln_rho;
  }

  [[nodiscard]] Coexistence tie_line(double T) const {
    T = std::clamp(T, dome().T[0], dome().critical.T);
    int piece = 0;
    while (piece + 1 < dome().pieces && T >= dome().T[piece + 1]) ++piece;
    return coexistence_in(dome(), piece, T);
  }

  /// -inf below the coldest tie line, and +inf above the critical point or without a dome.
  [[nodiscard]] double boiling_point(double p) const {
    if (dome().pieces == 0) return infinity;
    if (std::abs(p / dome().critical.p - 1) < curve_rounding) return dome().critical.T;
    const double lowest = tie_line(dome().T[0]).curve[Curve::p];
    if (p < lowest * (1 + curve_rounding) && p > lowest * (1 - overlap)) return dome().T[0];
    const auto residual = [&](double ln_T) { return tie_line(std::exp(ln_T)).curve[Curve::p] - p; };
    return std::exp(
        crossing(residual, {std::log(dome().T[0]), std::log(dome().critical.T)}, ln_T_start(), longest_in_T));
  }

  [[nodiscard]] std::optional<State<2>> mixture(double T, double Q) const {
    const CriticalPoint& critical = dome().critical;
    if (dome().pieces == 0 || !Interval{dome().T[0], critical.T}.contains(T, range_slack * critical.T)) return {};
    if (T >= critical.T) return saturated_state(fluid_, critical.rho, critical.T, critical.p, Q);
    const Coexistence at = tie_line(T);
    const double v = (1 - Q) * volumes(at).liquid + Q * volumes(at).vapour;
    if (Q == 0 || Q == 1) return saturated_state(fluid_, 1 / v, T, at.curve[Curve::p], Q);
    return dome_state<2>(dome(), fluid_.equation.R, at, v, Q);
  }

  /// Whether the isotherm rises all the way from the saturated density of a phase to rho.
  [[nodiscard]] bool short_of_spinodal(double rho, double T, Phase branch) const {
    const auto [v_liquid, v_vapour] = volumes(tie_line(T));
    const double edge = 1 / (branch == Phase::liquid ? v_liquid : v_vapour);
    if (branch == Phase::liquid ? rho >= edge : rho <= edge) return true;
    // Fifty samples for each factor of e in the density.
    const int steps = 1 + static_cast<int>(std::min(50 * std::abs(std::log(rho / edge)), 200.0));
    for (int i = 1; i <= steps; ++i) {
      const double density = edge * std::pow(rho / edge, static_cast<double>(i) / steps);
      if (!(homogeneous_state(fluid_, density, T).reduced_dp_drho_T().value() > 0)) return false;
    }
    return true;
  }

  [[nodiscard]] std::optional<State<2>> at_density(double rho, double T) const {
    if (dome().subcritical(T)) {
      const auto [v_liquid, v_vapour] = volumes(tie_line(T));
      const double Q = (1 / rho - v_liquid) / (v_vapour - v_liquid);
      if (phase_ == Phase::stable && Q > 0 && Q < 1) return mixture(T, Q);
      if (phase_ != Phase::stable && !short_of_spinodal(rho, T, phase_)) return {};
    }
    return homogeneous_state(fluid_, rho, T);
  }

  Found at_pressure_and_temperature(double p, double T) {
    if (phase_ != Phase::stable || !dome().subcritical(T)) return at_pressure(p, T, phase_);
    const double boiling = tie_line(T).curve[Curve::p];
    const Phase branch = phase_at_pressure(p, boiling);
    return at_pressure(branch == Phase::liquid ? std::max(p, boiling) : p, T, branch);
  }

  Found at_pressure(double p, double T, Phase branch) {
    const bool subcritical = dome().subcritical(T);
    const double ideal = std::max(p, 1e-70) / (fluid_.equation.R * T);
    double start = seed_.rho > 0 ? seed_.rho : std::min(ideal, fluid_.rho_scale);
    if (subcritical) {
      const auto [v_liquid, v_vapour] = volumes(tie_line(T));
      start = branch == Phase::liquid ? std::max(start, 1 / v_liquid) : std::min(start, 1 / v_vapour);
    }
    const auto residual = [&](double ln_rho) {
      const double rho = std::exp(ln_rho);
      if (subcritical && !short_of_spinodal(rho, T, branch)) return branch == Phase::liquid ? -infinity : infinity;
      const State<2> state = homogeneous_state(fluid_, rho, T);
      const bool turned_over = !(state.reduced_dp_drho_T().value() > (rho > 2 * fluid_.rho_scale ? 0 : -infinity));
      return turned_over ? infinity : value_of(Quantity::p, state) - p;
    };
    const double ln_rho = crossing(residual, detail::searched_ln_rho(fluid_), std::log(start), longest_in_rho);
    if (std::isinf(ln_rho)) return {{}, ln_rho};
    seed_.rho = std::exp(ln_rho);
    return {homogeneous_state(fluid_, seed_.rho, T)};
  }

  [[nodiscard]] Found on_isochore(double rho, Quantity quantity, double value) const {
    const auto residual = [&](double ln_T) {
      const auto state = at_density(rho, std::exp(ln_T));
      const bool rising =
          state && state->cv_over_R().value() > 0 && (quantity != Quantity::p || state->thermal_pressure().value() > 0);
      return rising ? value_of(quantity, *state) - value : -infinity;
    };
    const double ln_T = crossing(residual, ln_T_bounds(rho > fluid_.rho_scale), ln_T_start(), longest_on_isochore);
    if (std::isfinite(ln_T)) return {at_density(rho, std::exp(ln_T))};
    // A mixture on the coldest tie line has nothing colder to bracket it.
    const double coldest = fluid_.range.T.low;
    const auto state = at_density(rho, coldest);
    const bool hit = state && std::abs(value_of(quantity, *state) - value) <
                                  range_slack * (quantity == Quantity::p ? value : state->R * coldest);
    return {hit ? state : std::nullopt, ln_T};
  }

  /// The mixture if there is one, and else the single phase whose entropy falls as its density rises.
  [[nodiscard]] Found on_isotherm(double T, double s) const {
    double start = fluid_.rho_scale;
    Phase branch = phase_;
    if (dome().subcritical(T)) {
      // Below the curves, their coldest tie line parts the phases.
      const bool has_tie_line = mixture(T, 0).has_value();
      const auto liquid = mixture(std::max(T, dome().T[0]), 0);
      const auto vapour = mixture(std::max(T, dome().T[0]), 1);
      if (!liquid || !vapour) return {};
      const double s_liquid = value_of(Quantity::s, *liquid);
      const double Q = (s - s_liquid) / (value_of(Quantity::s, *vapour) - s_liquid);
      if (phase_ == Phase::stable && has_tie_line && Q > 0 && Q < 1) return {mixture(T, Q)};
      if (phase_ == Phase::stable) branch = Q < 0.5 ? Phase::liquid : Phase::vapour;
      start = (branch == Phase::liquid ? liquid : vapour)->rho;
      if (branch == Phase::vapour && !has_tie_line) start /= 100;  // So cold a vapour is stable only if it is thin.
    }
    const auto residual = [&](double ln_rho) {
      const double rho = std::exp(ln_rho);
      const State<2> state = homogeneous_state(fluid_, rho, T);
      const bool on_branch = !dome().subcritical(T) || short_of_spinodal(rho, T, branch);
      if (!on_branch || !(state.reduced_dp_drho_T().value() > detail::least_stable_dp_drho))
        return rho < start ? -infinity : infinity;
      if (value_of(Quantity::p, state) > 2 * fluid_.range.p.high) return infinity;
      return state.thermal_pressure().value() > 0 ? s - value_of(Quantity::s, state) : -infinity;
    };
    const double ln_rho = crossing(residual, detail::searched_ln_rho(fluid_), std::log(start), longest_in_rho);
    return std::isinf(ln_rho) ? Found{} : Found{homogeneous_state(fluid_, std::exp(ln_rho), T)};
  }

  Found on_isobar(double p, Quantity quantity, double value) {
    Phase branch = phase_;
    const double boiling = boiling_point(p);
    if (phase_ == Phase::stable) branch = boiling > 0 ? Phase::liquid : Phase::vapour;
    Interval bounds = ln_T_bounds(branch == Phase::liquid);
    if (phase_ == Phase::stable && boiling > 0 && dome().subcritical(boiling)) {
      const double liquid = value_of(quantity, *mixture(boiling, 0));
      const double Q = (value - liquid) / (value_of(quantity, *mixture(boiling, 1)) - liquid);
      if (Q > 0 && Q < 1) return {mixture(boiling, Q)};
      branch = Q <= 0 ? Phase::liquid : Phase::vapour;
      (Q <= 0 ? bounds.high : bounds.low) = bounds.nearest(std::log(boiling) + (Q <= 0 ? overlap : -overlap));
    }
    const auto residual = [&](double ln_T) {
      const Found found = at_pressure(p, std::exp(ln_T), branch);
      if (!found.state) return -found.side;  // Too dense means too cold.
      const bool rising = found.state->cv_over_R().value() > 0 &&
                          (quantity != Quantity::e || detail::heating_adds_energy(*found.state));
      return rising ? value_of(quantity, *found.state) - value : -infinity;
    };
    const bool from_the_curve = !(seed_.T > 0) && std::isfinite(boiling);
    const double ln_T = crossing(residual, bounds, from_the_curve ? std::log(boiling) : ln_T_start(), longest_in_T);
    if (std::isinf(ln_T)) return {{}, ln_T};
    seed_.T = std::exp(ln_T);
    const Found found = at_pressure(p, seed_.T, branch);
    return found.state ? Found{matched(*found.state, quantity, value)} : found;
  }

  /// On the flat critical isotherm p does not fix the density, but h, s and e do: they fall as it rises.
  [[nodiscard]] State<2> matched(const State<2>& state, Quantity quantity, double value) const {
    if (state.reduced_dp_drho_T().value() > flat_isotherm) return state;
    const auto shortfall = [&](double ln_rho) {
      return value - value_of(quantity, homogeneous_state(fluid_, std::exp(ln_rho), state.T));
    };
    const double start = std::log(state.rho);
    const double ln_rho = crossing(shortfall, {start - 0.05, start + 0.05}, start, 0.01);
    return std::isfinite(ln_rho) ? homogeneous_state(fluid_, std::exp(ln_rho), state.T) : state;
  }

  /// +inf if p is too high for s and h, and -inf if it is too low, where s is too low for any vapour at p. A metastable
  /// vapour has a higher h than the equilibrium does, and lies towards the equilibrium's dry end.
  [[nodiscard]] double side_of_vapour(double p, double s, double h) const {
    const auto equilibrium = [&](double at) {
      return Solver(fluid_, Phase::stable, {}).on_isobar(at, Quantity::s, s).state;
    };
    const auto here = equilibrium(p);
    if (!here) return boiling_point(p) > fluid_.range.T.low ? infinity : -infinity;
    if (!here->two_phase() || value_of(Quantity::h, *here) > h) return infinity;
    const auto lower = equilibrium(0.99 * p);
    return lower && lower->Q.value() > here->Q.value() ? infinity : -infinity;
  }

  Found on_isentrope(double s, double h) {
    const auto residual = [&](double ln_p) {
      const Found found = on_isobar(std::exp(ln_p), Quantity::s, s);
      if (found.state) return value_of(Quantity::h, *found.state) - h;
      if (phase_ == Phase::vapour && found.side < 0) return side_of_vapour(std::exp(ln_p), s, h);
      return phase_ == Phase::liquid && std::exp(ln_p) < dome().critical.p ? -infinity : found.side;
    };
    const double seeded = seed_.T > 0 ? value_of(Quantity::p, homogeneous_state(fluid_, seed_.rho, seed_.T)) : 0;
    const double start = seeded > 0 ? seeded : fluid_.rho_scale * fluid_.equation.R * fluid_.T_scale / 2;
    const double highest = std::min(1.01 * fluid_.range.p.high, 1e30);
    const double ln_p = crossing(residual, {-100, std::log(highest)}, std::log(start), longest_in_p);
    return std::isinf(ln_p) ? Found{} : on_isobar(std::exp(ln_p), Quantity::s, s);
  }

  const FluidView& fluid_;
  Phase phase_;
  Seed seed_;  // Follows the searches, so that each starts where the last one ended.
};

}  // namespace

Solution solve_state(const FluidView& fluid, Pair pair, double x, double y, Phase phase, Seed seed, double slack) {
  if (!inputs_are_valid(fluid, pair, x, y, phase)) return {Status::bad_input};
  Solver solver(fluid, phase, seed);
  const auto judge = [&](const Found& found) {
    if (!found.state) return Solution{Status::out_of_range};
    return check_search_result(fluid, pair, x, y, solver.snapped_to_saturation(*found.state, pair), slack);
  };
  const auto first_that_fits = [&] {
    // A liquid that is imposed under T,s is not followed into the dome.
    std::vector<State<2>> states =
        Solver(fluid, pair == Pair::T_s ? Phase::stable : phase, {}).all_that_fit(pair, x, y);
    const auto status = [&](const State<2>& state) {
      return check_stability_and_range(fluid, pair, state, slack).status;
    };
    std::erase_if(states, [&](const State<2>& state) {
      return !has_answer(status(state)) || (pair == Pair::T_s && phase == Phase::liquid && state.two_phase());
    });
    if (states.empty()) return Solution{Status::out_of_range};
    return Solution{states.size() > 1 ? Status::ambiguous : status(states.front()),
                    solver.snapped_to_saturation(states.front(), pair)};
  };
  if (is_scanned(pair) || (pair == Pair::T_s && solver.entropy_may_recur(x, y))) return first_that_fits();
  const Solution solution = judge(solver.solve(pair, x, y));
  if (pair == Pair::rho_p && solution.status == Status::out_of_range) return judge(solver.contracting(x, y));
  return solution;
}

void write_solution(const FluidView& fluid, const Solution& solution, const PointBatch& batch, Index i, double x,
                    double y) {
  emit_outputs(fluid, solution, batch.pair, x, y, batch.outputs, batch.output_count, ResultWriter{batch, i});
  batch.status[i] = solution.status;
}

void solve_states(const Execution& /*execution*/, const FluidView& fluid, const PointBatch& batch) {
  for (Index i = 0; i < batch.count; ++i) {
    const Solution solution = solve_state(fluid, batch.pair, batch.x[i], batch.y[i], batch.phase);
    write_solution(fluid, solution, batch, i, batch.x[i], batch.y[i]);
  }
}

}  // namespace fenchel::reference
