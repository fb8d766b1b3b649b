#pragma once

#include "fenchel/pointwise/dome.hpp"
#include "fenchel/pointwise/floating_point.hpp"
#include "fenchel/pointwise/scan.hpp"
#include "fenchel/pointwise/seed.hpp"
#include "fenchel/pointwise/single_phase.hpp"

/// The exact state for any pair of inputs (X, Y): the rho and T at which X(rho, T) = x and Y(rho, T) = y.
///
/// 1. The saturation curves say whether the inputs are in the dome (dome.hpp). If so, they give the state. If not, they
///    say which phase is stable.
/// 2. Newton's method in both unknowns runs from a seed: the caller's, or one from the fluid's grid (seed.hpp). Its
///    root counts only if it lies on that phase's branch, where there is no other.
/// 3. Otherwise a bracketed search finds it (single_phase.hpp), and Newton's method polishes it.
/// 4. The state must give the inputs back, be stable and lie in the range (fluid_view.hpp).
///
/// The pairs that often fit several states take a scan (scan.hpp) in place of the first three steps.
namespace fenchel {
namespace detail {

/// A stable phase is searched for this far past its boiling point, as a share of T, so that a root on the saturation
/// curve is inside the bracket.
inline constexpr double boiling_overlap = 1e-8;

/// A state this far inside the dome, as a share of rho, is still on its phase's branch. Near the critical point the
/// curves are no better.
inline constexpr double branch_overlap = 1e-5;

/// Within this share of the critical temperature, rounding decides on which side of it a root falls.
inline constexpr double critical_rounding = 1e-11;

/// The curves have said that the inputs are no mixture, so a search that ends with Q this near to 0 or 1 has ended on
/// the saturation curve. It is wide because at low pressure a rounding error in rho is a large one in Q.
inline constexpr double saturation_snap = 1e-3;

/// The state at p and h, s or e, outside the dome or on an imposed branch.
FENCHEL_INLINE Root at_pressure(const FluidView& fluid, Pair pair, double p, double y, Phase phase,
                                const DomePlace& place, State<2>& state) {
  const Phase branch = phase == Phase::stable ? place.side : phase;
  Interval T = searched_temperatures(fluid, branch == Phase::liquid);
  // Without a boiling point, the search starts a little to the branch's own side of the critical temperature.
  double start = (branch == Phase::liquid ? 0.95 : 1.05) * fluid.T_scale;
  if (!std::isnan(place.at.T)) {
    start = place.at.T;
    if (phase == Phase::stable && branch == Phase::liquid) T.high = std::fmin(T.high, start * (1 + boiling_overlap));
    if (phase == Phase::stable && branch == Phase::vapour) T.low = std::fmax(T.low, start * (1 - boiling_overlap));
  } else if (branch == Phase::liquid && place.side == Phase::vapour) {
    start = T.low;
  }
  if (!(T.low < T.high)) return branch == Phase::liquid ? Root::below : Root::above;
  return along_isobar(fluid, p, second_of(pair), y, branch, T, start, state);
}

/// Which way a search in p must go, at a p where the imposed phase has no state of entropy s and the equilibrium is the
/// mixture `place`. A metastable state has a higher h than the mixture at its p and s, so p is too high if that
/// mixture's h = g + T s is over the target. Otherwise the phase lies where Q nears its own end of the tie lines: at a
/// higher p for a liquid, and for a vapour on whichever side Q rises, which depends on the fluid.
FENCHEL_OUTLINE bool above_the_spinodal(const FluidView& fluid, double p, double s, double h, Phase phase,
                                        const DomePlace& place) {
  if (place.at.curve[Curve::g] + place.at.T * s > h) return true;
  constexpr double lower = 0.99;  // Only the sign of dQ/dp is wanted.
  return phase == Phase::vapour && place_in_dome(fluid, Pair::p_s, lower * p, s).Q > place.Q;
}

/// Solves h(p, s) = h in ln(p). Along an isentrope dh = dp/rho, so h rises with p, through the dome too. Each
/// evaluation is a search along an isobar.
FENCHEL_OUTLINE Root along_isentrope(const FluidView& fluid, double s, double h, Phase phase, State<2>& state) {
  constexpr double tolerance = 1e-11;    // In ln(p), and in h over RT: a little above the error of the inner searches.
  constexpr double retreat = 2;          // Pressures span many powers of e.
  constexpr double least_factor = 0.01;  // On a liquid's p, in one step.
  constexpr Interval gas_steps{-4, 3};   // In ln(p). Compressing too far costs more than expanding does.
  constexpr double lowest_ln_p = -100;   // Far below any vapour pressure.
  constexpr double highest_scaled_p = 1e12;  // Far above any solid, for a range that has no limit.
  bool doubt = false;
  const auto probe = [&](double ln_p) -> Probe {
    const double p = exp(ln_p);
    const DomePlace place = place_in_dome(fluid, Pair::p_s, p, s);
    if (place.inside && phase == Phase::stable) {
      state = dome_state<2>(fluid.saturation, fluid.equation.R, place.at, place.v, place.Q);
    } else if (const Root root = at_pressure(fluid, Pair::p_s, p, s, phase, place, state); root != Root::found) {
      doubt |= root == Root::failed;
      bool too_high = root == Root::above;  // It is too hot.
      if (phase != Phase::stable && place.side != Phase::stable && place.side != phase)
        too_high = phase == Phase::vapour;
      if (place.inside && root == (phase == Phase::liquid ? Root::above : Root::below))
        too_high = above_the_spinodal(fluid, p, s, h, phase, place);
      return too_high ? above_domain(retreat) : below_domain(retreat);
    }
    const double residual = value_of(Quantity::h, state) - h;
    if (std::fabs(residual) < tolerance * state.R * state.T) return {0, 0};
    const double step = -residual * state.rho / p;
    // h is about linear in p for a liquid, and in ln(p) for a gas.
    const bool dense = state.rho > fluid.rho_scale / 2;
    return {residual, dense ? log(std::fmax(1 + step, least_factor)) : gas_steps.nearest(step)};
  };
  const double p_scale = fluid.rho_scale * fluid.equation.R * fluid.T_scale;
  const double highest = std::fmin((1 + search_margin) * fluid.range.p.high, highest_scaled_p * p_scale);
  const Root root = find_root(probe, {lowest_ln_p, log(highest)}, log(p_scale / 10), tolerance);
  return unless_in_doubt(root, doubt);
}

/// Whether a state is one that the bracketed search could have given: it lies where that search is monotonic, on the
/// phase's side of the dome. An `imposed` phase may be inside by the one stride in which no false well lies.
FENCHEL_OUTLINE bool on_branch(const FluidView& fluid, Pair pair, const State<2>& state, Phase phase, bool imposed) {
  const bool must_expand = pair == Pair::rho_p || pair == Pair::T_s;
  if (!is_stable(state) || (must_expand && !(state.thermal_pressure().value() > 0))) return false;
  if (pair == Pair::p_e && !heating_adds_energy(state)) return false;
  if (!fluid.saturation.subcritical(state.T * (1 + critical_rounding))) return true;
  if (phase == Phase::stable) phase = state.rho > fluid.rho_scale ? Phase::liquid : Phase::vapour;
  const Branch branch(fluid.saturation, state.T, phase);
  if (!branch.metastable(state.rho) || std::fabs(state.rho - branch.edge) < branch_overlap * branch.edge) return true;
  const bool in_reach = pair != Pair::s_h || value_of(Quantity::p, state) > 0;  // That search is in ln(p).
  return imposed && in_reach && state.reduced_dp_drho_T().value() > 0 &&
         branch.toward(branch.edge, state.rho) == state.rho;
}

/// The bracketed search for each pair, outside the dome or on an imposed branch.
FENCHEL_INLINE Root search(const FluidView& fluid, Pair pair, double x, double y, Phase phase, const DomePlace& place,
                           State<2>& state) {
  FENCHEL_EXHAUSTIVE_BEGIN
  switch (pair) {
    case Pair::rho_T:
      if (phase != Phase::stable) return state_of_phase(fluid, x, y, phase, state) ? Root::found : Root::below;
      state = homogeneous_state(fluid, x, y);
      return Root::found;
    case Pair::p_T:
      if (phase != Phase::stable) return along_isotherm(fluid, x, y, phase, 0, state);
      // Near the critical point, a liquid that is a rounding error under its curve is past its spinodal.
      if (place.side == Phase::liquid) x = std::fmax(x, place.at.curve[Curve::p]);
      return along_isotherm(fluid, x, y, place.side, 0, state);
    case Pair::p_h:
    case Pair::p_s:
    case Pair::p_e:
      return at_pressure(fluid, pair, x, y, phase, place, state);
    case Pair::s_h:
      // A search along an imposed branch keeps running into its spinodal, and most states do not need one.
      if (phase != Phase::stable && along_isentrope(fluid, x, y, Phase::stable, state) == Root::found) {
        constexpr double saturated = 1e-4;  // In Q. Under s,h rounding moves a saturated liquid that far into the dome.
        const double from_its_end = phase == Phase::liquid ? state.Q.value() : 1 - state.Q.value();
        if (state.two_phase() ? from_its_end < saturated : on_branch(fluid, pair, state, phase, false))
          return Root::found;
      }
      return along_isentrope(fluid, x, y, phase, state);
    case Pair::rho_e:
    case Pair::rho_p:
    case Pair::rho_s:
    case Pair::rho_h:
      return along_isochore(fluid, x, second_of(pair), y, phase, state);
    case Pair::T_s:
      if (phase != Phase::stable) return at_entropy(fluid, x, y, phase, state);
      return at_entropy(fluid, x, y, place.side == Phase::vapour ? Phase::vapour : Phase::liquid, state);
    case Pair::T_Q:
    case Pair::p_Q:
    case Pair::T_h:
    case Pair::T_e:
    case Pair::rho_Q:
    case Pair::h_Q:
    case Pair::s_Q:
      break;  // The saturation curves or a scan have answered.
  }
  FENCHEL_EXHAUSTIVE_END
  return Root::failed;
}

}  // namespace detail

/// Whether an input that the range bounds directly is within it.
FENCHEL_INLINE bool inputs_in_range(const Range& range, Pair pair, double x, double y, double slack) {
  const auto within = [&](Quantity quantity, double value) {
    const double allowance = slack * std::fabs(value);
    if (quantity == Quantity::T) return range.T.contains(value, allowance);
    if (quantity == Quantity::rho) return range.rho.contains(value, allowance);
    // A liquid's own lowest pressure is known only to within its scale, which can be a thousand times p.
    return quantity != Quantity::p || value <= range.p.high + 1e3 * allowance;
  };
  return within(first_of(pair), x) && within(second_of(pair), y);
}

namespace detail {

FENCHEL_INLINE bool inputs_in_reach(const FluidView& fluid, Pair pair, double x, double y, double slack) {
  Range range = fluid.range;
  range.T.low = std::fmin(lowest_temperature(fluid, true), lowest_temperature(fluid, false));
  return inputs_in_range(range, pair, x, y, slack);
}

/// Step 1: a mixture, a saturated phase or a refusal. Otherwise `needs_exact`, and `place` says which phase is stable.
FENCHEL_INLINE Solution solve_on_the_curves(const FluidView& fluid, Pair pair, double x, double y, Phase phase,
                                            double slack, DomePlace& place) {
  if (!inputs_are_valid(fluid, pair, x, y, phase)) return {Status::bad_input};
  if (!inputs_in_reach(fluid, pair, x, y, slack)) return {Status::out_of_range};
  const bool given_Q = second_of(pair) == Quantity::Q;
  if (phase == Phase::stable || given_Q) place = place_in_dome(fluid, pair, x, y);
  return place.inside || given_Q ? mixture_solution(fluid, pair, x, y, place, slack) : Solution{Status::needs_exact};
}

/// The verdict on a root that Newton's method has found: `needs_exact` unless it is the one that the search would give.
/// `stable_side` is that of step 1.
FENCHEL_INLINE Solution check_seeded_root(const FluidView& fluid, Pair pair, double x, Phase phase, Phase stable_side,
                                          const State<2>& root, double slack) {
  const bool imposed = phase != Phase::stable;
  // Along an isobar under the critical one, a liquid meets its spinodal before the critical temperature.
  const bool cut_off = phase == Phase::liquid && first_of(pair) == Quantity::p && pair != Pair::p_T &&
                       x < fluid.saturation.critical.p && !fluid.saturation.subcritical(root.T);
  // For rho,T the dome has ruled out every other branch.
  const bool verified = (pair == Pair::rho_T && !imposed) ||
                        (!cut_off && on_branch(fluid, pair, root, imposed ? phase : stable_side, imposed));
  return verified ? check_stability_and_range(fluid, pair, root, slack) : Solution{Status::needs_exact};
}

FENCHEL_INLINE State<2> state_at_seed(const FluidView& fluid, Pair pair, double x, double y, Seed seed) {
  return homogeneous_state(fluid, first_of(pair) == Quantity::rho ? x : seed.rho,
                           second_of(pair) == Quantity::T ? y : seed.T);
}

/// Step 2, from the grid's seed if `seed` is none. It gives `needs_exact` if it fails.
FENCHEL_INLINE Solution solve_from_seed(const FluidView& fluid, Pair pair, double x, double y, Phase phase,
                                        Phase stable_side, Seed seed, double slack) {
  if (!is_known(seed)) seed = seed_from_grid(fluid, pair, x, y, phase, stable_side);
  if (!is_known(seed)) return {Status::needs_exact};
  State<2> state = state_at_seed(fluid, pair, x, y, seed);
  if (!newton(fluid, pair, x, y, state)) return {Status::needs_exact};
  return check_seeded_root(fluid, pair, x, phase, stable_side, state, slack);
}

/// Step 3: the search, and its polish. If two states fit, it finds the warmer.
FENCHEL_INLINE Solution solve_by_search(const FluidView& fluid, Pair pair, double x, double y, Phase phase,
                                        DomePlace place, double slack) {
  if (phase != Phase::stable && first_of(pair) == Quantity::p) place = place_in_dome(fluid, pair, x, y);
  State<2> state;
  const Root root = search(fluid, pair, x, y, phase, place, state);
  if (root != Root::found) return {root == Root::failed ? Status::not_converged : Status::out_of_range};
  if (state.two_phase()) {
    // The inputs are on the curve, and the search has ended a rounding error inside it.
    const Volumes<double> ends = saturated_volumes(fluid.saturation, state.T);
    const double Q = state.Q.value();
    if (Q > saturation_snap && Q < 1 - saturation_snap) return check_search_result(fluid, pair, x, y, state, slack);
    const double rho = 1 / (Q < 0.5 ? ends.liquid : ends.vapour);
    state = homogeneous_state(fluid, first_of(pair) == Quantity::rho ? x : rho, state.T);
  }
  if (second_of(pair) != Quantity::T) polish(fluid, pair, x, y, state);
  if (pair == Pair::p_T) {
    const NewtonStep<double> step(pair, x, y, state);
    if (step.negligible(0)) take_last_step(step, state);
  }
  return check_search_result(fluid, pair, x, y, state, slack);
}

/// Whether T and s may fit another state than `solution`. Where the saturated liquid contracts on heating, compression
/// first raises its entropy and then lowers it, through values that a wet mixture has as well.
FENCHEL_OUTLINE bool entropy_may_recur(const FluidView& fluid, double T, double s, const Solution& solution) {
  constexpr double wettest = 0.01;  // In Q. Water's anomaly reaches 1e-4.
  const State<2>& found = solution.state;
  const bool dry = found.two_phase() ? found.Q.value() > wettest : found.rho < fluid.rho_scale;
  if (!fluid.saturation.subcritical(T) || (has_answer(solution.status) ? dry : solution.status != Status::out_of_range))
    return false;
  const State<2> liquid = homogeneous_state(fluid, 1 / saturated_volumes(fluid.saturation, T).liquid, T);
  return liquid.thermal_pressure().value() < 0 && s >= value_of(Quantity::s, liquid) - range_slack * liquid.R;
}

/// Tries those states by rising pressure, as a scan would. `solution` may hold the mixture.
FENCHEL_OUTLINE void try_recurring_entropy(const FluidView& fluid, double T, double s, double slack,
                                           Solution& solution) {
  Tally tally;
  if (solution.state.two_phase()) tally.add(solution);
  State<2> liquid;
  if (at_rising_entropy(fluid, T, s, liquid) == Root::found)
    tally.add(check_search_result(fluid, Pair::T_s, T, s, liquid, slack));
  if (at_entropy(fluid, T, s, Phase::liquid, liquid) == Root::found)
    tally.add(check_search_result(fluid, Pair::T_s, T, s, liquid, slack));
  if (has_answer(tally.first.status)) solution = tally.first;
}

/// Whether finish_by_search() has anything to add to steps 1 and 2.
FENCHEL_INLINE bool needs_search(const FluidView& fluid, Pair pair, double x, double y, const Solution& solution) {
  return solution.status == Status::needs_exact || (pair == Pair::rho_p && solution.status == Status::out_of_range) ||
         (pair == Pair::T_s && entropy_may_recur(fluid, x, y, solution));
}

/// Step 3 if there is no solution yet, and the search for a second state that fits.
FENCHEL_OUTLINE void finish_by_search(const FluidView& fluid, Pair pair, double x, double y, Phase phase,
                                      const DomePlace& place, double slack, Solution& solution) {
  if (solution.status == Status::needs_exact) solution = solve_by_search(fluid, pair, x, y, phase, place, slack);
  State<2> other;
  // The range may end between the two states that fit rho and p.
  if (pair == Pair::rho_p && solution.status == Status::out_of_range && inputs_in_reach(fluid, pair, x, y, slack) &&
      along_isochore(fluid, x, Quantity::p, y, phase, other, true) == Root::found) {
    solution = check_search_result(fluid, pair, x, y, other, slack);
  }
  if (pair == Pair::T_s && phase != Phase::vapour && entropy_may_recur(fluid, x, y, solution))
    try_recurring_entropy(fluid, x, y, slack, solution);
}

/// solve(), for a pair that is not scanned. Tables have no others, and so their kernels are spared the scans.
FENCHEL_OUTLINE Solution solve_in_steps(const FluidView& fluid, Pair pair, double x, double y, Phase phase,
                                        Seed seed = {}, double slack = range_slack) {
  if (fluid.layout != view_layout) return {Status::bad_input};
  return without_traps([&]() FENCHEL_INLINE_LAMBDA {
    DomePlace place;
    Solution solution = solve_on_the_curves(fluid, pair, x, y, phase, slack, place);
    // The caller's seed, and then the grid's. Lanes that start from either take their steps together.
    for (bool more = true; more && solution.status == Status::needs_exact; seed = {}) {
      more = is_known(seed);
      solution = solve_from_seed(fluid, pair, x, y, phase, place.side, seed, slack);
    }
    if (needs_search(fluid, pair, x, y, solution)) finish_by_search(fluid, pair, x, y, phase, place, slack, solution);
    return solution;
  });
}

FENCHEL_OUTLINE Solution solve_by_scan(const FluidView& fluid, Pair pair, double x, double y, Phase phase,
                                       double slack) {
  if (fluid.layout != view_layout || !inputs_are_valid(fluid, pair, x, y, phase)) return {Status::bad_input};
  if (!inputs_in_reach(fluid, pair, x, y, slack)) return {Status::out_of_range};
  return without_traps([&]() FENCHEL_INLINE_LAMBDA {
    return second_of(pair) == Quantity::Q ? scan_quality(fluid, pair, x, y, slack)
                                          : scan_isotherm(fluid, pair, x, y, phase, slack);
  });
}

}  // namespace detail

/// The state at x and y, in the order of the pair's name. It needs no hint: the searches are bracketed, and end in an
/// answer or a status. A seed only makes it quicker.
FENCHEL_INLINE Solution solve(const FluidView& fluid, Pair pair, double x, double y, Phase phase = Phase::stable,
                              Seed seed = {}, double slack = range_slack) {
  return is_scanned(pair) ? detail::solve_by_scan(fluid, pair, x, y, phase, slack)
                          : detail::solve_in_steps(fluid, pair, x, y, phase, seed, slack);
}

}  // namespace fenchel
