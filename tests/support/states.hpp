#pragma once

#include <cmath>
#include <map>
#include <random>
#include <string>
#include <vector>

#include "fenchel/fluid.hpp"

/// States of a fluid with known properties, for tests of the solvers and the tables.
namespace fenchel::test {

inline const std::vector<Pair> tabulated_pairs{Pair::rho_e, Pair::rho_T, Pair::rho_p, Pair::p_T,   Pair::p_h, Pair::p_s,
                                               Pair::s_h,   Pair::T_s,   Pair::rho_s, Pair::rho_h, Pair::p_e};
inline const std::vector<std::string> usual_outputs{"p", "T", "rho", "e", "h", "s", "c", "Q"};

inline const Fluid& co2() {
  static const Fluid fluid("CO2");
  return fluid;
}

/// The usual outputs at the given inputs, from the cpu backend.
inline Answers exact(const Fluid& fluid, Quantity first, const std::vector<double>& x, Quantity second,
                     const std::vector<double>& y, Phase phase = Phase::stable) {
  return fluid.query({first, x}, {second, y}, usual_outputs, {phase}, {.backend = Backend::cpu});
}

/// Asks a source about known states, by one pair.
inline Answers ask(const Source& source, Pair pair, const Answers& states, const Execution& execution,
                   const std::vector<std::string>& outputs = usual_outputs, const QueryOptions& options = {}) {
  return source.query({first_of(pair), states[name(first_of(pair))]}, {second_of(pair), states[name(second_of(pair))]},
                      outputs, options, execution);
}

/// Seeded numbers, spread evenly in their logarithm.
inline std::vector<double> log_uniform(Interval interval, int count, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<double> values(count);
  for (double& value : values) value = interval.low * std::pow(interval.high / interval.low, random() * 0x1p-32);
  return values;
}

/// `count` states of each kind that tables find hard, and of the plain kind, within a range.
inline std::map<std::string, Answers> regions(const Fluid& fluid, const Range& range, int count) {
  using enum Quantity;
  const CriticalPoint critical = *fluid.critical_point({.backend = Backend::cpu});
  const std::vector<double> boiling = log_uniform({range.T.low + 1, 0.98 * critical.T}, count, 1);
  const std::vector<double> offset = log_uniform({0.01, 1}, count, 2);
  std::vector<double> beside = boiling;
  for (int i = 0; i < count; ++i) beside[i] += i % 2 == 0 ? offset[i] : -offset[i];
  std::vector<double> just_above = log_uniform({1e-4, 0.03}, count, 3);
  for (double& value : just_above) value = critical.T * (1 + value);
  const std::vector<double> p_boiling = exact(fluid, T, boiling, Q, std::vector(count, 1.0))["p"];
  return {
      {"single", exact(fluid, p, log_uniform(range.p, count, 4), T, log_uniform(range.T, count, 5))},
      {"edge", exact(fluid, p, p_boiling, T, beside)},
      {"critical", exact(fluid, rho, log_uniform({0.5 * critical.rho, 1.5 * critical.rho}, count, 6), T, just_above)},
      {"dome", exact(fluid, T, log_uniform({range.T.low, 0.9995 * critical.T}, count, 7), Q,
                     log_uniform({1e-3, 1}, count, 8))}};
}

/// The largest scaled error of the named outputs. A missing answer counts as infinite.
inline double worst_error(const Fluid& fluid, const Answers& truth, const Answers& got,
                          const std::vector<std::string>& outputs = usual_outputs) {
  double worst = 0;
  for (const std::string& key : outputs) {
    const std::vector<double>& expected = truth[key];
    for (std::size_t i = 0; i < expected.size(); ++i) {
      if (!has_answer(got.status[i]) || !has_answer(truth.status[i])) return infinity;
      if (std::isnan(expected[i]) && std::isnan(got[key][i])) continue;
      double scale = key == "Q" ? 1 : key == "s" ? fluid.gas_constant() : expected[i];
      if (key == "e" || key == "h") scale = fluid.gas_constant() * truth["T"][i];
      if (key == "p") scale = std::abs(scale) + truth["rho"][i] * truth["c"][i] * truth["c"][i] / 1000;
      const double error = std::abs(got[key][i] - expected[i]) / scale;
      worst = std::isnan(error) ? infinity : std::max(worst, error);
    }
  }
  return worst;
}

}  // namespace fenchel::test
