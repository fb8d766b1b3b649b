#pragma once

#include "fenchel/pointwise/clamp.hpp"

/// Clamping. The edge that is nearest in the plane of the inputs can be hundreds of kelvin away, so a point is first
/// placed on the equation, with the table's limits lifted. If only its T is out of range, a given rho is kept, and
/// so is a given p if that changes no phase. Otherwise it takes the nearest of the states that it reaches by keeping T,
/// rho, h or its place on the saturation curve, the distance being |d ln(rho)| + 8 |d ln(T)|. A single phase stays one.
namespace fenchel {
namespace detail {

/// A state, and the inputs that it was solved for.
struct SolvedState {
  Pair pair;
  double x, y;
  State<2> state;

  /// To the last bit, if it was an input.
  [[nodiscard]] FENCHEL_OUTLINE double operator[](Quantity quantity) const {
    return quantity == first_of(pair) ? x : quantity == second_of(pair) ? y : value_of(quantity, state);
  }
};

/// What clamping remembers of the state that it starts from. A whole state would crowd a GPU thread's stack.
struct Origin {
  double rho, T, p, h;
  bool two_phase;
  double Q;  ///< Only in two phases.
};

/// `Solver` is called as (fluid, pair, x, y, phase, slack), and gives a Solution.
template <class Solver>
class Clamping {
 public:
  FENCHEL_INLINE Clamping(const FluidView& fluid, Phase phase, Solver solver)
      : fluid_(fluid), range_(fluid.range), open_(fluid), phase_(phase), solver_(solver) {
    const double coldest = fluid.saturation.pieces > 0 ? fluid.saturation.T[0] : range_.T.low;
    // Wide enough for any point that is worth placing, and not so cold that the equation loses its liquid.
    open_.range = {{0.9 * coldest, 10 * range_.T.high}, {}, {}};
  }

  /// False if the equation has no state near the inputs.
  FENCHEL_INLINE bool run(Pair pair, double x, double y) {
    // A line of constant rho, p or s leads to the limits of T.
    const bool holds_second = first_of(pair) == Quantity::T;
    const Quantity held = holds_second ? second_of(pair) : first_of(pair);
    const Quantity varied = holds_second ? first_of(pair) : second_of(pair);
    if (!move_to(pair, x, y) && !move_to_limit_of_T(held, holds_second ? y : x, varied, holds_second ? x : y))
      return false;
    const State<2>& placed = here_.state;
    const Origin from{placed.rho,         placed.T,           here_[Quantity::p],
                      here_[Quantity::h], placed.two_phase(), placed.Q.value()};
    const double T = range_.T.nearest(from.T);
    if (held != Quantity::s && move_to_isotherm(held, x, T) && inside() && (held == Quantity::rho || keeps_phase(from)))
      return true;

    const double p = range_.p.nearest(from.p);
    consider(from, Pair::p_T, p, T);
    if (p == from.p) consider(from, Pair::rho_T, from.rho, T);
    if (varied != Quantity::T) consider(from, Pair::p_h, p, from.h);
    const Interval ties = tie_line_temperatures(fluid_);
    if (ties.low <= ties.high && fluid_.saturation.subcritical(from.T)) {
      const double own_end = from.rho > fluid_.rho_scale ? 0 : 1;
      consider(from, Pair::T_Q, ties.nearest(T), from.two_phase ? from.Q : own_end);
      consider(from, Pair::rho_T, from.rho, ties.nearest(T));
    }
    here_ = nearest_;
    return distance_ < infinity;
  }

  [[nodiscard]] FENCHEL_INLINE const SolvedState& result() const { return here_; }

 private:
  /// Stays where it is if no state fits.
  FENCHEL_OUTLINE bool move_to(Pair pair, double x, double y) {
    const Solution solution = solver_(open_, pair, x, y, phase_, range_slack);
    if (has_answer(solution.status)) here_ = {pair, x, y, solution.state};
    return has_answer(solution.status);
  }

  /// To the given rho, p or s on an isotherm. An entropy that the range of p does not reach gets the nearer end.
  FENCHEL_OUTLINE bool move_to_isotherm(Quantity quantity, double x, double T) {
    if (quantity != Quantity::s) return move_to(quantity == Quantity::rho ? Pair::rho_T : Pair::p_T, x, T);
    if (!move_to(Pair::p_T, range_.p.low, T)) return false;
    const double thinnest = log(here_.state.rho);
    if (!move_to(Pair::p_T, range_.p.high, T)) return false;
    const auto shortfall = [&](double ln_rho) {
      return Probe{move_to(Pair::rho_T, exp(ln_rho), T) ? x - here_[Quantity::s] : not_a_number, not_a_number};
    };
    constexpr double tolerance = 1e-12;  // In ln(rho): well inside the slack of a range.
    return find_root(shortfall, {thinnest, log(here_.state.rho)}, thinnest, tolerance) != Root::failed;
  }

  /// For a point that is too cold or too hot to place. The varied input rises with T, so it tells which.
  FENCHEL_INLINE bool move_to_limit_of_T(Quantity held, double x, Quantity varied, double y) {
    return (move_to_isotherm(held, x, range_.T.low) && y <= here_[varied]) ||
           (move_to_isotherm(held, x, range_.T.high) && y >= here_[varied]);
  }

  [[nodiscard]] FENCHEL_OUTLINE bool inside() const {
    return in_range(range_, here_.state, here_[Quantity::p], range_slack);
  }

  /// Whether the isobar from that state to this one stays clear of the dome.
  [[nodiscard]] FENCHEL_INLINE bool keeps_phase(const Origin& from) const {
    if (!(here_[Quantity::p] < fluid_.saturation.critical.p)) return true;
    return !from.two_phase && (from.rho > fluid_.rho_scale) == (here_.state.rho > fluid_.rho_scale);
  }

  /// To the saturated phase of that density.
  FENCHEL_OUTLINE void move_to_saturated(double rho) {
    const bool liquid = rho > fluid_.rho_scale;
    Interval T{here_.state.T, fluid_.saturation.critical.T};
    FENCHEL_KEEP_LOOP
    for (int halving = 0; halving < 48; ++halving) {
      const double middle = (T.low + T.high) / 2;
      const Volumes<double> ends = saturated_volumes(fluid_.saturation, middle);
      ((liquid ? rho * ends.liquid < 1 : rho * ends.vapour > 1) ? T.low : T.high) = middle;
    }
    move_to(Pair::T_Q, T.high, liquid ? 0 : 1);
  }

  /// A state that breaks a limit of rho goes to that limit: at its T if the range of p allows, and if that would boil
  /// it, on the saturation curve.
  FENCHEL_OUTLINE void consider(const Origin& from, Pair pair, double x, double y) {
    if (!move_to(pair, x, y)) return;
    const double density = here_.state.rho;
    const double rho = range_.rho.nearest(density);
    if (rho != density && move_to(Pair::rho_T, rho, here_.state.T) && !inside())
      move_to(Pair::rho_p, rho, range_.p.nearest(here_[Quantity::p]));
    if (rho != density && here_.state.two_phase() && !from.two_phase) move_to_saturated(rho);
    if (!inside() || (here_.state.two_phase() && !from.two_phase)) return;
    const double distance = fabs(log(here_.state.rho / from.rho)) + weight_of_T * fabs(log(here_.state.T / from.T));
    if (distance >= distance_) return;
    distance_ = distance;
    nearest_ = here_;
  }

  const FluidView& fluid_;
  const Range& range_;
  FluidView open_;
  Phase phase_;
  Solver solver_;
  SolvedState here_{};
  SolvedState nearest_{};
  double distance_ = infinity;
};

}  // namespace detail

/// The state of a table's range that is nearest to inputs outside it, with the status `clamped`. x and y become that
/// state's.
template <class Solver>
FENCHEL_OUTLINE Solution nearest_state(const TableView& table, double& x, double& y, Phase phase, Solver solver) {
  detail::Clamping<Solver> clamping(table.exact, phase, solver);
  if (second_of(table.pair) != Quantity::Q && clamping.run(table.pair, x, y)) {
    x = clamping.result()[first_of(table.pair)];
    y = clamping.result()[second_of(table.pair)];
    return {Status::clamped, clamping.result().state};
  }
  x = clamp_first(table, x);
  Solution solution = solver(table.exact, table.pair, x, y, phase, range_slack);
  if (!has_answer(solution.status)) {
    y = clamp_second(table, x, y);
    solution = solver(table.exact, table.pair, x, y, phase, clamped_slack);
  }
  solution.status = has_answer(solution.status) ? Status::clamped : Status::out_of_range;
  return solution;
}

}  // namespace fenchel
