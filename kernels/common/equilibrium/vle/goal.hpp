#pragma once

#include "kernels/common/equilibrium/vle/surface.hpp"

/// The inputs other than T and p, and how far T and p may move to meet them.
namespace fenchel::vle {

/// Of the chemical potentials over R T, and of the relative errors in T and v that the inputs imply.
inline constexpr double tolerance = 1e-11;

/// h/(R T), g/(R T) at 1 Pa, and cp/R.
template <class Real>
struct IdealGas {
  Real h, g, cp;
};

/// `terms` is an IdealGasLayout.
template <class Real>
FENCHEL_INLINE IdealGas<Real> ideal_gas(const double* terms, const Real& T, const Real& over_T, const Real& ln_T) {
  using Layout = IdealGasLayout;
  const double c = terms[Layout::ln_T_over_T];
  IdealGas<Real> gas{
      .h = (terms[Layout::over_T] + c * (ln_T - 1.0)) * over_T - terms[Layout::ln_T],
      .g = terms[Layout::constant] + (terms[Layout::over_T] + c * ln_T) * over_T + terms[Layout::ln_T] * ln_T,
      .cp = c * over_T - terms[Layout::ln_T]};
  const double* term = terms + Layout::header_size;
  Real power = 1.0;
  double exponent = 0;
  for (int k = 0; k < terms[Layout::power_count]; ++k, term += 2) {
    power = term[1] == exponent + 1 ? power * T : exp(term[1] * ln_T);  // A polynomial needs no exponential.
    exponent = term[1];
    gas.g = gas.g + term[0] * power;
    gas.h = gas.h - term[0] * exponent * power;
    gas.cp = gas.cp - term[0] * exponent * (exponent + 1) * power;
  }
  for (int k = 0; k < terms[Layout::planck_einstein_count]; ++k, term += 4) {
    // ln(c + d e^u) is written so that the exponential is of -|u|.
    const Real u = term[1] * over_T;
    const bool rising = term[1] > 0;
    const Real small = term[rising ? 2 : 3] * exp(-fabs(u));
    const Real sum = term[rising ? 3 : 2] + small;
    const Real share = small / sum;
    gas.g = gas.g + term[0] * (rising ? u + log(sum) : log(sum));
    gas.h = gas.h + term[0] * u * (rising ? 1.0 - share : share);
    gas.cp = gas.cp - term[0] * u * u * share * (1.0 - share);
  }
  return gas;
}

/// That of the components of x, unmixed. One that is absent need not have a heat capacity.
template <class Real>
FENCHEL_INLINE IdealGas<Real> ideal_gas(const MixtureModel& mixture, Array<Real> x, const Real& T) {
  const Real over_T = 1.0 / T, ln_T = log(T);
  IdealGas<Real> sum{0.0, 0.0, 0.0};
  for (int i = 0; i < mixture.components; ++i) {
    const IdealGas<Real> own = ideal_gas(mixture.ideal_gas(i), T, over_T, ln_T);
    const MaskOf<Real> present = x[i] > 0.0;
    sum = {select(present, sum.h + x[i] * own.h, sum.h), select(present, sum.g + x[i] * own.g, sum.g),
           select(present, sum.cp + x[i] * own.cp, sum.cp)};
  }
  return sum;
}

/// The changes that would meet the inputs: T ds/(R T), and -p dv/(R T). They are the right sides for dln(T) and dln(p).
template <class Real>
struct Miss {
  Real T, p;
  Real error;   ///< The larger of those whose variable is free, relative to cp and to v.
  Real in_all;  ///< The same, with every variable free that the pair leaves open.
};

template <class Real>
FENCHEL_INLINE Miss<Real> select(const MaskOf<Real>& mask, const Miss<Real>& yes, const Miss<Real>& no) {
  return {select(mask, yes.T, no.T), select(mask, yes.p, no.p), select(mask, yes.error, no.error),
          select(mask, yes.in_all, no.in_all)};
}

template <class Real>
class Goal {
 public:
  using Mask = MaskOf<Real>;

  Real T, p;
  Mask free_T, free_p;

  FENCHEL_INLINE Goal(Pair pair, const Group<Real>& group)
      : T(group.load(&Feed::T)),
        p(group.load(&Feed::p)),
        free_T(group.load_mask([](Feed& feed) { return feed.free.T; })),
        free_p(group.load_mask([](Feed& feed) { return feed.free.p; })),
        pair_(pair) {
    if (!is_open()) return;
    thermal_ = group.load(&Feed::thermal);
    volume_ = group.load(&Feed::volume);
    lowest_T_ = group.load([](Feed& feed) { return feed.T_box.low; });
    highest_T_ = group.load([](Feed& feed) { return feed.T_box.high; });
    lowest_p_ = group.load([](Feed& feed) { return feed.p_box.low; });
    highest_p_ = group.load([](Feed& feed) { return feed.p_box.high; });
  }

  /// Whether the pair leaves T or p to be found.
  [[nodiscard]] FENCHEL_INLINE bool is_open() const { return pair_ != Pair::p_T; }
  [[nodiscard]] FENCHEL_INLINE Mask is_free() const { return free_T || free_p; }

  /// For phases whose Gibbs energy is G and whose mean response is `whole`, to which this adds the ideal gas's cp.
  FENCHEL_INLINE Miss<Real> miss(const MixtureModel& mixture, Array<Real> z, const Real& G,
                                 Response<Real>& whole) const {
    const Real over_RT = 1.0 / (molar_gas_constant * T);
    const Real goal_Z = p * volume_ * over_RT;
    Miss<Real> miss{0.0, whole.Z - goal_Z, 0.0, 0.0};
    if (pair_ != Pair::rho_T) {
      const IdealGas<Real> gas = ideal_gas(mixture, z, T);
      whole.TT = whole.TT + gas.cp;
      miss.T = -(gas.h + whole.h);
      if (pair_ == Pair::p_s) miss.T = miss.T + thermal_ * (1 / molar_gas_constant) + gas.g + G + log(p);
      if (pair_ == Pair::p_h) miss.T = miss.T + thermal_ * over_RT;
      if (pair_ == Pair::rho_e) miss.T = miss.T + thermal_ * over_RT + goal_Z;
      miss.in_all = fabs(miss.T / gas.cp);
    }
    const Real of_volume = freedom_of(pair_).p ? fabs(miss.p / whole.Z) : Real(0.0);
    miss.error = larger(select(free_T, miss.in_all, Real(0.0)), select(free_p, of_volume, Real(0.0)));
    miss.in_all = larger(miss.in_all, of_volume);
    return miss;
  }

  /// The length of a step in 1/T and ln(p) that ends just beyond the edge of the box.
  [[nodiscard]] FENCHEL_INLINE Real length_to_edge(const Real& d_ln_T, const Real& d_ln_p) const {
    constexpr double beyond = 1e-12;
    const Real of_T = fabs(1.0 - T / select(d_ln_T > 0.0, highest_T_, lowest_T_));
    const Real of_p = fabs(log(select(d_ln_p > 0.0, highest_p_, lowest_p_) / p));
    return smaller(select(free_T, (of_T + beyond) / fabs(d_ln_T), Real(infinity)),
                   select(free_p, (of_p + beyond) / fabs(d_ln_p), Real(infinity)));
  }

  /// Goes to new_T and new_p, in the lanes of `moving`. A variable that meets the edge of the box stays on it. If that
  /// is p, then T stays too, since only an answer at the given volume says on which side its T lies.
  FENCHEL_INLINE void move(const Mask& moving, const Real& new_T, const Real& new_p) {
    const auto go = [&](const Mask& free, Real& value, const Real& to, const Real& low, const Real& high)
                        FENCHEL_INLINE_LAMBDA {
                          const Mask under = moving && free && to < low;
                          const Mask over = moving && free && to > high;
                          value = select(under, low, select(over, high, select(moving && free, to, value)));
                          return under || over;
                        };
    const Mask stops_T = go(free_T, T, new_T, lowest_T_, highest_T_);
    const Mask stops_p = go(free_p, p, new_p, lowest_p_, highest_p_);
    free_T = free_T && !stops_T && !stops_p;
    free_p = free_p && !stops_p;
  }

  /// Leaves the lanes of `stopped` where they are.
  FENCHEL_INLINE void hold(const Mask& stopped) {
    free_T = free_T && !stopped;
    free_p = free_p && !stopped;
  }

  FENCHEL_INLINE void store(Feed& feed, int lane, const Miss<Real>& miss) const {
    feed.T = lane_of(T, lane);
    feed.p = lane_of(p, lane);
    feed.reached = {lane_of(indicator<Real>(free_T), lane) > 0, lane_of(indicator<Real>(free_p), lane) > 0};
    feed.T_miss = lane_of(miss.T, lane);
    feed.p_miss = lane_of(miss.p, lane);
    feed.meets_inputs = lane_of(miss.in_all, lane) < tolerance;
  }

 private:
  Pair pair_;
  Real thermal_ = 0.0, volume_ = 0.0;
  Real lowest_T_ = 0.0, highest_T_ = 0.0, lowest_p_ = 0.0, highest_p_ = 0.0;
};

/// Whether Newton's method has converged: to the tolerance, or as far as the model's rounding errors let it.
template <class Real>
FENCHEL_INLINE MaskOf<Real> has_converged(const Real& error, const Real& last_error) {
  constexpr double most_noise = 1e-9;
  return error < tolerance || (error < most_noise && error > 0.9 * last_error);
}

}  // namespace fenchel::vle
