#pragma once

#include "kernels/common/equilibrium/vle/stability.hpp"

/// What a feed does after each pass. This is the only part of the flash that branches freely.
///
/// Phases are equilibrated, their tangent plane is searched, and what lies under it joins them. T and p move within
/// the same Newton steps, so that usually meets the inputs at once. Behind that stands a ladder of simpler problems:
/// (p,T) at the foot, then (p,h), (p,s) or (rho,T), and (rho,e) over (rho,T). A stable answer on one rung tells on
/// which side the next one's lies, since equilibrium's h, s and e rise with T and its density with p. A rung that fails
/// or gains little is tried again from the middle of its bracket.
namespace fenchel::vle {

class Control {
 public:
  FENCHEL_INLINE Control(const MixtureModel& mixture, Pair pair, bool describes, Feed& feed)
      : mixture_(mixture), goal_(freedom_of(pair)), describes_(describes), feed_(feed) {}

  /// For a feed that has its T and p, and may have phases.
  FENCHEL_INLINE void begin() {
    feed_.T_bracket = feed_.p_bracket = {0, infinity};
    feed_.free = goal_;
    if (feed_.count == 0) be_one_phase();
    equilibrate();
  }

  FENCHEL_INLINE void after_pass() {
    constexpr int most_passes = 2000;
    if (++feed_.passes > most_passes) return end(Status::not_converged);
    if (feed_.task == Task::equilibrate) return after_equilibration();
    if (feed_.task == Task::describe) return end(feed_.status);
    if (feed_.margin < instability) return add_phase();
    if (feed_.task == Task::search) return after_stable_split();
    feed_.task = Task::search;
  }

 private:
  static constexpr Interval all_pressures{1e-100, 1e12};
  static constexpr double T_reach = 1.3, p_reach = 30;  // The box, as factors.

  FENCHEL_INLINE void end(Status status) {
    feed_.status = status;
    feed_.task = Task::done;
  }

  FENCHEL_INLINE void be_one_phase() {
    feed_.count = 1;
    feed_.root[0] = {either_side, 0, 0, 0};
  }

  /// Sets the box, and queues the pass. Only one phase that gets hotter or denser may go on without a search between.
  FENCHEL_INLINE void equilibrate() {
    const auto box = [](double value, double down, double up, Interval bracket, Interval limits) {
      return Interval{smaller(larger(larger(value / down, bracket.low), limits.low), value),
                      larger(smaller(smaller(value * up, bracket.high), limits.high), value)};
    };
    constexpr double cooling_alone = 2, expansion_alone = 4;  // It may be deep among the states that split by then.
    const bool alone = feed_.count == 1;
    feed_.T_box = box(feed_.T, alone ? cooling_alone : T_reach, alone ? infinity : T_reach, feed_.T_bracket,
                      {mixture_.lowest_T, mixture_.highest_T});
    // Where a liquid has ended, the search cannot find it, and a second state may meet the inputs. So the cold is
    // entered in short steps, which meet the warmer state first.
    feed_.T_box.low = larger(feed_.T_box.low, smaller(feed_.cold_T, feed_.T / sqrt(T_reach)));
    if (feed_.free.T) feed_.p_bracket = {0, infinity};
    // A gas that is asked for a liquid's density would be compressed far beyond the end of a fitted equation.
    constexpr double trusted_p = 2e8;
    const double compression = alone ? larger(trusted_p / feed_.p, p_reach) : p_reach;
    feed_.p_box = box(feed_.p, alone ? expansion_alone : p_reach, compression, feed_.p_bracket, all_pressures);
    feed_.task = Task::equilibrate;
  }

  FENCHEL_INLINE void after_equilibration() {
    feed_.substitute = false;
    if (feed_.outcome == Outcome::shrunk) {
      drop_empty_phases();
      return equilibrate();
    }
    feed_.barrier = 0;
    if (feed_.outcome == Outcome::no_root || (feed_.outcome == Outcome::unsettled && feed_.free.level() > 0))
      return give_up_rung();
    feed_.margin = 0;
    feed_.task = feed_.count == 1 ? Task::probe : Task::search;
  }

  FENCHEL_INLINE void drop_empty_phases() {
    int kept = 0;
    for (int a = 0; a < feed_.count; ++a) {
      if (!(feed_.amount[a] > 0)) continue;
      feed_.amount[kept] = feed_.amount[a];
      feed_.root[kept] = feed_.root[a];
      for (int i = 0; i < feed_.n; ++i) feed_.x(kept)[i] = feed_.x(a)[i];
      ++kept;
    }
    feed_.count = kept;
    if (kept < 2) feed_.barrier = 0;
    if (kept == 0) be_one_phase();
  }

  /// Whether another round is worth its while. Above the foot, each phase may be added once, and one of them twice.
  FENCHEL_INLINE bool may_try_again() {
    constexpr int most_at_the_foot = 16;
    return ++feed_.attempts <= (feed_.free.level() == 0 ? most_at_the_foot : feed_.count + 1);
  }

  /// A split that fills every slot takes no more. It still serves to narrow a bracket, but is no answer.
  FENCHEL_INLINE void add_phase() {
    if (feed_.count == phase_slots && feed_.outcome == Outcome::settled) return after_stable_split();
    if (feed_.count == phase_slots || !may_try_again()) return give_up_rung();
    double* x = feed_.x(feed_.count);
    for (int i = 0; i < feed_.n; ++i) x[i] = feed_.z()[i] > 0 ? exp(x[i]) : 0;  // The search leaves logarithms.
    feed_.amount[feed_.count++] = 0;
    // T goes further into the cold only from a stable split, which knows whether it must.
    if (feed_.T < feed_.cold_T && feed_.T_bracket.low == 0 && !feed_.reached.T) feed_.free.T = false;
    feed_.substitute = feed_.count == 2 && feed_.present > 1 && feed_.attempts == 1;
    equilibrate();
  }

  FENCHEL_INLINE void after_stable_split() {
    if (feed_.outcome != Outcome::settled) return may_try_again() ? equilibrate() : give_up_rung();
    if (feed_.reached.level() < goal_.level() && !feed_.meets_inputs) return climb();
    if (feed_.count >= phase_slots || feed_.count > feed_.n + 1) return end(Status::out_of_range);
    if (!describes_) return end(Status::ok);
    feed_.task = Task::describe;
  }

  /// Whether the rung above one with this freedom looks for p, and not for T.
  [[nodiscard]] FENCHEL_INLINE bool next_frees_p(Freedom below) const { return goal_.p && !below.p; }

  /// From a stable answer, narrows the bracket of the rung above, and tries that rung.
  FENCHEL_INLINE void climb() {
    const bool of_p = next_frees_p(feed_.reached);
    const double value = of_p ? feed_.p : feed_.T;
    const bool rises = (of_p ? feed_.p_miss : feed_.T_miss) > 0;
    const Interval limits = of_p ? all_pressures : Interval{mixture_.lowest_T, mixture_.highest_T};
    if (rises ? value >= limits.high : value <= limits.low) return end(Status::out_of_range);

    Interval& bracket = of_p ? feed_.p_bracket : feed_.T_bracket;
    const Interval before = bracket;
    (rises ? bracket.low : bracket.high) = value;
    const double old_end = rises ? before.low : before.high;
    const double gain = old_end > 0 ? fabs(log(value / old_end)) : infinity;
    const bool closed = before.low > 0 && before.high < infinity;
    const double enough = 0.25 * log(closed ? before.high / before.low : of_p ? p_reach : T_reach);
    feed_.free = {!of_p, goal_.p};
    feed_.attempts = 0;
    feed_.restarts = 0;
    if (gain < enough) return give_up_rung();
    equilibrate();
  }

  /// Goes down a rung, to the middle of the bracket. At the foot, it starts afresh in two ways.
  FENCHEL_INLINE void give_up_rung() {
    feed_.attempts = 0;
    if (feed_.free.level() == 0) {
      constexpr int most_warmings = 4;
      if (++feed_.restarts == 1) return start_from_corners();
      if (feed_.restarts == 2) return start_from_wilson();
      if (!goal_.T || ++feed_.warmings > most_warmings) return end(Status::not_converged);
      // Phases multiply and roots end in the cold, so the answer is more likely above.
      feed_.T_bracket.low = feed_.T;
      feed_.restarts = 0;
      feed_.free = goal_;
    }
    if (feed_.free.T) {
      feed_.T = middle(feed_.T_bracket, feed_.T, T_reach, {mixture_.lowest_T, mixture_.highest_T});
      feed_.p_bracket = {0, infinity};
      feed_.free.T = false;
    } else {
      feed_.p = middle(feed_.p_bracket, feed_.p, p_reach, all_pressures);
      feed_.free.p = false;
    }
    constexpr double narrowest = 1 + 1e-14;
    if (feed_.T_bracket.high < narrowest * feed_.T_bracket.low ||
        feed_.p_bracket.high < narrowest * feed_.p_bracket.low)
      return end(Status::not_converged);
    if (feed_.outcome != Outcome::settled || feed_.count == 1) be_one_phase();
    equilibrate();
  }

  /// A bracket that is open at one end gives a point half a reach from the other.
  FENCHEL_INLINE static double middle(Interval bracket, double value, double reach, Interval limits) {
    if (bracket.low > 0) value = bracket.low * sqrt(reach);
    if (bracket.high < infinity)
      value = bracket.low > 0 ? sqrt(bracket.low * bracket.high) : bracket.high / sqrt(reach);
    return smaller(larger(value, limits.low), limits.high);
  }

  /// Amundson's start: a phase near each of the corners that the feed has most of, held in by a barrier.
  FENCHEL_INLINE void start_from_corners() {
    constexpr double first_nu = 1e-3;
    constexpr double impurity = 0.02;  // The share of feed in a starting phase, which keeps it off the boundary.
    const double* z = feed_.z();
    feed_.count = 0;
    for (int corner = 0; corner < feed_.n; ++corner) {
      int larger_ones = 0;
      for (int i = 0; i < feed_.n; ++i) larger_ones += z[i] > z[corner] || (z[i] == z[corner] && i < corner) ? 1 : 0;
      if (larger_ones >= phase_slots - 1 || z[corner] < first_nu / 10) continue;
      for (int i = 0; i < feed_.n; ++i) feed_.x(feed_.count)[i] = impurity * z[i] + (i == corner ? 1 - impurity : 0);
      feed_.amount[feed_.count] = z[corner];
      feed_.root[feed_.count++] = {either_side, 0, 0, 0};
    }
    feed_.barrier = feed_.count > 1 ? first_nu : 0;
    equilibrate();
  }

  /// A liquid and a vapour on either side of the feed. Near a critical point the feed itself may have no root, and a
  /// phase from a corner stalls where it meets that gap.
  FENCHEL_INLINE void start_from_wilson() {
    const double* z = feed_.z();
    double mean = 0;
    for (int i = 0; i < feed_.n; ++i) mean += z[i] * wilson(mixture_, i, 1 / feed_.T);
    feed_.count = 2;
    feed_.amount[0] = feed_.amount[1] = feed_.barrier = 0;
    for (int i = 0; i < feed_.n; ++i) {
      const double liquid_share = 1 / (1 + exp(wilson(mixture_, i, 1 / feed_.T) - mean));
      feed_.amount[0] += feed_.x(0)[i] = z[i] * liquid_share;
      feed_.amount[1] += feed_.x(1)[i] = z[i] * (1 - liquid_share);
    }
    for (int a = 0; a < 2; ++a) {
      for (int i = 0; i < feed_.n; ++i) feed_.x(a)[i] /= feed_.amount[a];
      feed_.root[a] = {a == 0 ? liquid_side : vapour_side, 0, 0, 0};
    }
    equilibrate();
  }

  const MixtureModel& mixture_;
  Freedom goal_;
  bool describes_;
  Feed& feed_;
};

}  // namespace fenchel::vle
