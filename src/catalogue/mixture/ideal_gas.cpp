#include "src/catalogue/mixture/ideal_gas.hpp"

#include <algorithm>
#include <cmath>

#include "fenchel/core/constants.hpp"

namespace fenchel {
namespace {

constexpr double standard_T = 298.15;  // K
constexpr double standard_p = 1e5;     // Pa

}  // namespace

// g = R_own T alpha0(T_r/T) + R T (1 + ln(rho/rho_r)) at rho = 1 Pa/(R T). The fluid's own gas constant stays with the
// first part, so that its heat capacity and its zeros are kept.
IdealGibbs IdealGibbs::of_fluid(const Document& fluid) {
  const IdealTerms own = read_ideal(fluid);
  const double scale = fluid.number("gas_constant", {}, molar_gas_constant) / molar_gas_constant;
  const double T_r = fluid.number("reducing.T");
  const double rho_r = fluid.number("reducing.rho") / fluid.number("molar_mass");
  IdealGibbs gas;
  IdealTerms& g = gas.terms_;
  g.constant = scale * (own.constant + own.ln_tau * std::log(T_r)) + 1 - std::log(molar_gas_constant * rho_r);
  g.tau = scale * T_r * (own.tau + own.tau_ln_tau * std::log(T_r));
  g.ln_tau = scale * own.ln_tau + 1;
  g.tau_ln_tau = scale * T_r * own.tau_ln_tau;
  for (const auto& row : own.power) g.power.push_back({scale * row[0] * std::pow(T_r, row[1]), row[1]});
  for (const auto& row : own.planck_einstein) {
    g.planck_einstein.push_back({scale * row[0], row[1] * T_r, row[2], row[3]});
  }
  return gas;
}

IdealGibbs IdealGibbs::of_heat_capacity(const Document::Numbers& cp) {
  IdealGibbs gas;
  gas.terms_.constant = -std::log(standard_p);
  double power = 0;
  for (const double c : cp) gas.terms_.add_heat_capacity(c / molar_gas_constant, power++, standard_T, 1);
  return gas;
}

IdealGibbs IdealGibbs::unknown() {
  IdealGibbs gas;
  gas.terms_.constant = gas.terms_.tau = gas.terms_.ln_tau = not_a_number;
  return gas;
}

double IdealGibbs::cv_over_R(double T) const {
  double cp = terms_.ln_tau - terms_.tau_ln_tau / T;
  for (const auto& row : terms_.power) cp -= row[0] * row[1] * (row[1] - 1) * std::pow(T, -row[1]);
  for (const auto& row : terms_.planck_einstein) {
    const double half = row[1] / T / 2;
    cp -= row[0] * row[2] * row[3] * square(2 * half / (row[2] * std::exp(-half) + row[3] * std::exp(half)));
  }
  return cp - 1;
}

Interval IdealGibbs::where_stable(Interval range) const {
  const double start = range.nearest(standard_T);
  if (cv_over_R(start) <= 0) return {start, start};
  const auto last_towards = [&](double end, double factor) {
    double T = start;
    while (T != end && !(cv_over_R(range.nearest(T * factor)) <= 0)) T = range.nearest(T * factor);
    return T;
  };
  return {last_towards(range.low, 0.98), last_towards(range.high, 1.02)};
}

void IdealGibbs::append_to(std::vector<double>& parameters) const {
  parameters.insert(parameters.end(),
                    {terms_.constant, terms_.tau, -terms_.ln_tau, -terms_.tau_ln_tau,
                     static_cast<double>(terms_.power.size()), static_cast<double>(terms_.planck_einstein.size())});
  for (const auto& row : terms_.power) parameters.insert(parameters.end(), {row[0], -row[1]});
  for (const auto& row : terms_.planck_einstein) parameters.insert(parameters.end(), row.begin(), row.end());
}

}  // namespace fenchel
