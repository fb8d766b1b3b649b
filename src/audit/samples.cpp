#include "src/audit/samples.hpp"

#include <algorithm>

#include "fenchel/messages.hpp"
#include "fenchel/pointwise/fitted_lines.hpp"
#include "fenchel/pointwise/potential.hpp"

namespace fenchel::auditing {
namespace {

/// An isotherm is followed in steps of these ratios of density. Those upwards are short, because a liquid's pressure
/// rises steeply. The count of steps only ends the search on an isotherm that never leaves the range.
constexpr double ratio_downwards = 0.9;
constexpr double ratio_upwards = 1.02;
constexpr int most_steps = 2000;

/// Bisection in ln(rho) leaves 2^-40, or about 1e-12, of a span.
constexpr int bisections = 40;

/// A span of density that is relatively narrower than this is what bisection left of a phase outside the range.
constexpr double narrowest_span = 1e-6;

/// Of the samples in the dome: one near the saturated liquid, and one in the middle.
constexpr double sampled_qualities[] = {0.02, 0.5};

class Isotherm {
 public:
  Isotherm(const Fluid& fluid, const Range& range, double T, std::vector<Sample>& samples)
      : fluid_(fluid), range_(range), T_(T), samples_(samples) {}

  /// Samples one phase, which stretches from `start` downwards, upwards or both ways.
  void add_phase(double start, bool downwards, bool upwards, int count) {
    Interval span{downwards ? reach(start, ratio_downwards) : start, upwards ? reach(start, ratio_upwards) : start};
    if (!(span.low < span.high)) return;
    // The span may start outside the range of p, so it is cut from within as well.
    span.low = crossing(span, [&](double rho) { return pressure(rho) >= range_.p.low && rho >= range_.rho.low; });
    span.high = crossing(span, [&](double rho) { return !(pressure(rho) <= range_.p.high && rho <= range_.rho.high); });
    if (!(span.low < span.high * (1 - narrowest_span))) return;
    for (int i = 0; i < count; ++i) {
      const double share = (i + 0.5) / count;
      const double even = span.low + share * (span.high - span.low);
      samples_.push_back({i % 2 == 0 ? span.low * std::pow(span.high / span.low, share) : even, T_, false});
    }
  }

 private:
  [[nodiscard]] double pressure(double rho) const {
    return value_of(Quantity::p, homogeneous_state_of(fluid_, rho, T_));
  }

  /// Steps by `ratio` until the range is left behind, or the equation fails.
  double reach(double rho, double ratio) {
    for (int step = 0; step < most_steps; ++step) {
      const State<2> state = homogeneous_state_of(fluid_, rho *= ratio, T_);
      const double p = value_of(Quantity::p, state);
      if (ratio > 1 ? !(p <= range_.p.high && rho <= range_.rho.high) : !(p >= range_.p.low && rho >= range_.rho.low)) {
        break;
      }
      if (state.reduced_dp_drho_T().value() < 0) {
        samples_.push_back({rho, T_, false});
        return rho / ratio;
      }
    }
    return rho;
  }

  /// The lowest density of the span at which a rising condition holds, or its top.
  static double crossing(Interval span, const auto& holds) {
    for (int step = 0; step < bisections; ++step) {
      const double middle = std::sqrt(span.low * span.high);
      (holds(middle) ? span.high : span.low) = middle;
    }
    return span.high;
  }

  const Fluid& fluid_;
  const Range& range_;
  double T_;
  std::vector<Sample>& samples_;
};

}  // namespace

State<2> homogeneous_state_of(const Fluid& fluid, double rho, double T) {
  return {fluid.gas_constant(), rho, T, potential<2>(fluid.equation(), rho, T)};
}

std::vector<Sample> sample_states(const Fluid& fluid, const Range& range, int count, const Execution& execution) {
  require(count >= 2 && count <= 500, "samples must be from 2 to 500, not {}", count);
  std::vector<double> T(count);
  for (int i = 0; i < count; ++i) T[i] = range.T.low * std::pow(range.T.high / range.T.low, (i + 0.5) / count);
  const std::optional<CriticalPoint> critical = fluid.critical_point(execution);
  const auto saturated = [&](double Q) {
    if (!critical) return Answers{};
    return fluid.query({Quantity::T, T}, {Quantity::Q, std::vector(T.size(), Q)}, {"rho", "p"}, {}, execution);
  };
  const Answers liquid = saturated(0);
  const Answers vapour = saturated(1);

  const bool ends_in_the_solid = fluid.view(execution).cold_limit == ColdLimit::within_solid;
  std::vector<Sample> samples;
  for (int i = 0; i < count; ++i) {
    Range at_T = range;
    if (ends_in_the_solid) at_T.p.high = highest_pressure(*fluid.view().lines, range.p, T[i]);
    Isotherm isotherm(fluid, at_T, T[i], samples);
    if (!critical || T[i] >= critical->T) {
      isotherm.add_phase(fluid.view(execution).rho_scale, true, true, count);
    } else if (has_answer(liquid.status[i])) {
      isotherm.add_phase(vapour["rho"][i], true, false, count / 2);
      isotherm.add_phase(liquid["rho"][i], false, true, count / 2);
      for (const double Q : sampled_qualities) {
        const double rho = 1 / (Q / vapour["rho"][i] + (1 - Q) / liquid["rho"][i]);
        if (range.p.contains(vapour["p"][i]) && range.rho.contains(rho)) samples.push_back({rho, T[i], true});
      }
    }
  }
  require(!samples.empty(), "{} has no states within the ranges of T and p", fluid.name());
  return samples;
}

}  // namespace fenchel::auditing
