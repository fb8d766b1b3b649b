#include "src/table/draw_states.hpp"

#include <algorithm>
#include <random>

#include "fenchel/pointwise/solve.hpp"
#include "src/fluid/substance.hpp"

namespace fenchel {
namespace {

/// Draws keep this share of T away from the critical point, and of p or the mass from the saturation curve. Any
/// closer, and the rounding of the inputs decides the answer.
constexpr double off_critical = 1e-4;
constexpr double off_the_curve = 1e-5;

class StateDrawer {
 public:
  StateDrawer(const Fluid& fluid, const Range& range, Pair pair, std::uint64_t seed, const Execution& execution)
      : fluid_(fluid.view(execution)),
        on_host_(fluid.substance(execution)->view({.backend = Backend::cpu})),
        range_(range),
        pair_(pair),
        execution_(execution),
        random_(seed),
        critical_(fluid.critical_point(execution)) {
    // Where rho is an output, its limits are only so sharp.
    const double inset = first_of(pair) == rho ? 0 : std::min(1e-4, (range.rho.high / range.rho.low - 1) / 4);
    if (limits_rho()) range_.rho = {range.rho.low * (1 + inset), range.rho.high * (1 - inset)};
  }

  std::vector<DrawnState> draw(Index count) {
    // A region that the range lacks gives nothing, so the first round shows how many more it takes.
    Index each = count / 8 + 1;
    for (int round = 0; round < 4 && std::ssize(states_) < count; ++round) {
      const Index before = std::ssize(states_);
      draw_regions(each);
      keep_those_in_range();
      const Index gained = std::max<Index>(std::ssize(states_) - before, 1);
      each = std::min(each * (count - std::ssize(states_)) / gained + 1, count);
    }
    for (std::size_t i = states_.size(); i > 1; --i) std::swap(states_[i - 1], states_[random_() % i]);
    return std::move(states_);
  }

 private:
  using Values = std::vector<double>;
  using enum Quantity;

  [[nodiscard]] bool limits_rho() const { return range_.rho.low > 0 && std::isfinite(range_.rho.high); }

  void draw_regions(Index each) {
    const auto some = [each](auto one) {
      Values values(each);
      std::ranges::generate(values, one);
      return values;
    };
    const auto across = [&](Interval interval) { return some([&] { return within(interval); }); };
    add("anywhere in the range", Pair::p_T, {across(range_.p), across(range_.T)});
    if (limits_rho()) {
      add("within the limits of rho", Pair::rho_T, {across(range_.rho), across(range_.T)});
      add("within the limits of rho", Pair::rho_p, {across(range_.rho), across(range_.p)});
    }
    if (!critical_) return;

    const auto near = [&](double centre, double nearest, double furthest) {
      return some([&] { return centre * (1 + offset(nearest, furthest)); });
    };
    const Values densities = some([&] { return critical_->rho * (0.5 + uniform()); });
    add("near the critical point", Pair::rho_T, {densities, near(critical_->T, off_critical, 0.03)});
    add("near the critical pressure", Pair::p_T, {near(critical_->p, 1e-6, 0.1), across(range_.T)});

    const Interval ties = tie_lines();
    const double warmest = std::min(range_.T.high, critical_->T * (1 - off_critical));
    if (range_.T.low < ties.high) add_phase("in the liquid", across({range_.T.low, ties.high}), true);
    if (ties.low < warmest) add_phase("in the vapour", across({ties.low, warmest}), false);
    if (!(ties.low < ties.high)) return;
    Values beside = across(ties);
    const Values boiling = saturation(T, beside, p);
    for (double& temperature : beside) temperature *= 1 + offset(off_the_curve / 10, 0.01);
    add("beside the saturation curve", Pair::p_T, {boiling, beside});
    if (pair_ != Pair::p_T) add("in the dome", Pair::T_Q, {across(ties), some([&] { return quality(); })});
  }

  double uniform() { return static_cast<double>(random_() >> 11) * 0x1p-53; }
  double log_uniform(Interval interval) { return interval.low * std::pow(interval.high / interval.low, uniform()); }

  double offset(double nearest, double furthest) {
    const double size = log_uniform({nearest, furthest});
    return uniform() < 0.5 ? size : -size;
  }

  /// A tenth on each limit, a tenth close to one, and the rest spread evenly in the value or in its logarithm.
  double within(Interval interval) {
    const double kind = uniform();
    if (kind < 0.2) return kind < 0.1 ? interval.low : interval.high;
    if (kind >= 0.65) return std::lerp(interval.low, interval.high, uniform());
    if (kind >= 0.3) return log_uniform(interval);
    const double share = offset(1e-6, 1e-2);
    return interval.low * std::pow(interval.high / interval.low, share > 0 ? share : 1 + share);
  }

  double quality() {
    if (uniform() < 0.5) return std::lerp(1e-3, 1 - 1e-3, uniform());
    const double share = offset(1e-5, 0.1);
    return share > 0 ? share : 1 + share;
  }

  /// NaN beyond the ends of the curve. A mixture takes the curves alone, so this needs no backend.
  [[nodiscard]] Values saturation(Quantity given, Values values, Quantity wanted) const {
    for (double& value : values) {
      const Solution mixture = solve(on_host_, given == T ? Pair::T_Q : Pair::p_Q, value, 0.5);
      value = has_answer(mixture.status) ? value_of(wanted, mixture.state) : not_a_number;
    }
    return values;
  }

  /// The temperatures above which the range has a vapour, and below which it has a liquid.
  [[nodiscard]] Interval tie_lines() const {
    const Values limits{range_.p.low, range_.p.high};
    Values boiling = saturation(p, limits, T);
    for (const int i : {0, 1}) {
      if (std::isnan(boiling[i])) boiling[i] = limits[i] < critical_->p / 2 ? 0 : infinity;
    }
    return {std::max(range_.T.low, boiling[0]),
            std::min({range_.T.high, boiling[1], critical_->T * (1 - off_critical)})};
  }

  void add_phase(const char* region, const Values& temperatures, bool liquid) {
    Values pressures = saturation(T, temperatures, p);
    for (double& pressure : pressures) {
      const Interval span = liquid ? Interval{std::max(pressure * (1 + off_the_curve), range_.p.low), range_.p.high}
                                   : Interval{range_.p.low, std::min(pressure * (1 - off_the_curve), range_.p.high)};
      pressure = span.low < span.high ? within(span) : not_a_number;
    }
    add(region, Pair::p_T, {pressures, temperatures});
  }

  void add(const char* region, Pair pair, const std::array<Values, 2>& inputs) {
    for (std::size_t i = 0; i < inputs[0].size(); ++i) drawn_.push_back({pair, inputs[0][i], inputs[1][i]});
    regions_.resize(drawn_.size(), region);
  }

  /// Solves for what has been drawn, in all the regions at once.
  void keep_those_in_range() {
    const std::vector<Values> at = solve_columns(execution_, fluid_, drawn_, {{rho}, {T}, {p}, {Q}});
    for (std::size_t i = 0; i < drawn_.size(); ++i) {
      const DrawnState state{at[0][i], at[1][i], at[2][i], regions_[i]};
      const bool inside = range_.rho.contains(state.rho) && range_.T.contains(state.T) && range_.p.contains(state.p);
      const double share = std::min(at[3][i], 1 - at[3][i]);
      const bool fixed = std::isnan(share) || first_of(pair_) == rho || (pair_ != Pair::p_T && share >= off_the_curve);
      if (inside && fixed) states_.push_back(state);
    }
    drawn_.clear();
    regions_.clear();
  }

  FluidView fluid_;
  FluidView on_host_;
  Range range_;
  Pair pair_;
  const Execution& execution_;
  std::mt19937_64 random_;
  std::optional<CriticalPoint> critical_;
  std::vector<StateRequest> drawn_;
  std::vector<const char*> regions_;  ///< Of each of those.
  std::vector<DrawnState> states_;
};

}  // namespace

std::vector<DrawnState> draw_states(const Fluid& fluid, const Range& range, Pair pair, Index count, std::uint64_t seed,
                                    const Execution& execution) {
  return StateDrawer(fluid, range, pair, seed, execution).draw(count);
}

}  // namespace fenchel
