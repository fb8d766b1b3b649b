#include "src/equilibrium/phase_space.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "fenchel/messages.hpp"
#include "kernels/common/equilibrium/activity.hpp"
#include "src/catalogue/mixture/definition.hpp"
#include "src/catalogue/mixture/vapour_pressures.hpp"

namespace fenchel::boundary {
namespace {

/// An activity model and its ideal vapour in the form of an equation of state. The liquids have no volume, which here
/// is a Z so small that the density alone tells them from the vapour at any pressure.
class ActivityEquation final : public plain::Equation {
 public:
  static constexpr double liquid_Z = 1e-40;
  static constexpr double least_liquid_density = 1e20;

  ActivityEquation(const MixtureDefinition& mixture, std::vector<int> present)
      : mixture_(mixture), vapour_(vapour_components(mixture)), present_(std::move(present)) {}

  vle::PseudoCritical<double> choose(double T, const Vector& x) override {
    chosen_.T = T;
    chosen_.x = x;
    return chosen_.pseudo_critical = {infinity, least_liquid_density};
  }

  Compressibility compressibility(double rho) override {
    const double Z = rho > least_liquid_density ? liquid_Z : 1;
    return {Z, Z};
  }

  State phase(double rho) override {
    const std::size_t n = present_.size();
    State result = chosen_;
    result.rho = rho;
    result.Z = result.p_T = compressibility(rho).Z;
    result.p_c.assign(n, result.Z);
    result.curvature.assign(n, Vector(n));
    result.ln_f.assign(n, std::log(result.p()));
    result.ln_f_T.assign(n, 1);
    if (rho > least_liquid_density) {
      constexpr double step = 1e-6;  // In ln(T). This derivative only steers Newton's method.
      const Vector warmer = liquid(result.T * (1 + step), result.curvature);
      const Vector colder = liquid(result.T * (1 - step), result.curvature);
      result.ln_f = liquid(result.T, result.curvature);
      for (std::size_t i = 0; i < n; ++i) result.ln_f_T[i] = (warmer[i] - colder[i]) / (2 * step);
    }
    for (std::size_t i = 0; i < n; ++i) result.ln_f[i] += std::log(result.x[i]);
    return result;
  }

 private:
  /// A curve must be able to step past the end of the range before it is cut there.
  static double continued_ln_p(const VapourPressure& curve, double T) {
    const double end = std::clamp(T, curve.T_min, curve.T_max);
    if (end == T) return curve.ln_p(T);
    const double inside = std::lerp(end, (curve.T_min + curve.T_max) / 2, 1e-3);
    return std::lerp(curve.ln_p(inside), curve.ln_p(end), (T - inside) / (end - inside));
  }

  /// Each ln(gamma p_sat).
  Vector liquid(double T, Matrix& curvature) const {
    const ActivityModel model = mixture_.view();
    Vector result(present_.size(), not_a_number);
    Vector coefficients(model.coefficient_count());
    if (!coefficients_at(model, T, coefficients.data())) return result;
    const ExcessGibbsAtT<most_components> excess(model, coefficients.data());
    Vector x(model.components);
    Vector ln_gamma(model.components);
    Symmetric<most_components> hessian{};
    for (std::size_t i = 0; i < present_.size(); ++i) x[present_[i]] = chosen_.x[i];
    excess.ln_gamma(x.data(), ln_gamma.data());
    excess.hessian(x.data(), hessian);
    for (std::size_t i = 0; i < present_.size(); ++i) {
      result[i] = ln_gamma[present_[i]] + continued_ln_p(vapour_[present_[i]].pressure, T);
      for (std::size_t j = 0; j < present_.size(); ++j) curvature[i][j] = hessian(present_[i], present_[j]) - 1;
    }
    return result;
  }

  const MixtureDefinition& mixture_;
  std::vector<VapourComponent> vapour_;
  std::vector<int> present_;
  State chosen_;
};

}  // namespace

PhaseSpace::PhaseSpace(Mixture mixture, std::span<const double> z, const BoundaryLimits& limits, Execution execution)
    : p_limits(limits.p.value_or(Interval{1, 1e8})),
      mixture_(std::move(mixture)),
      execution_(std::move(execution)),
      present_(plain::present_in(z)) {
  const double largest = std::ranges::max(z);
  for (const int i : present_) feed_.push_back(z[i] / largest);
  const double sum = std::accumulate(feed_.begin(), feed_.end(), 0.0);
  for (double& fraction : feed_) fraction /= sum;

  const MixtureDefinition& definition = definition_of(mixture_);
  Interval usual;
  if (definition.has_equation_of_state()) {
    const MixtureModel model = definition.equation_of_state();
    equation_ = plain::equation_of(model, present_);
    model_T = {model.lowest_T, model.highest_T};
    usual = {0, 0};
    for (int i = 0; i < size(); ++i) {
      const double Tc = model(MixtureModel::Constant::critical_temperature, present_[i]);
      usual = {usual.low + 0.3 * feed_[i] * Tc, std::max(usual.high, 1.5 * Tc)};
    }
  } else {
    equation_ = std::make_unique<ActivityEquation>(definition, present_);
    const std::vector<VapourComponent> vapour = vapour_components(definition);
    for (const int i : present_) {
      const VapourPressure& curve = vapour[i].pressure;
      model_T = {std::max(model_T.low, curve.T_min), std::min(model_T.high, curve.T_max)};
    }
  }
  const Interval wanted = limits.T.value_or(usual);
  T_limits = {std::max(wanted.low, model_T.low), std::min(wanted.high, model_T.high)};
}

State PhaseSpace::state(double T, const Vector& ln_c) const {
  Vector x(ln_c.size());
  std::ranges::transform(ln_c, x.begin(), [](double ln) { return std::exp(ln); });
  const double rho = std::accumulate(x.begin(), x.end(), 0.0);
  for (double& fraction : x) fraction /= rho;
  equation_->choose(T, x);
  return equation_->phase(rho);
}

Vector PhaseSpace::of_all(const Vector& x) const {
  Vector all(mixture_.components().size());
  for (int i = 0; i < size(); ++i) all[present_[i]] = x[i];
  return all;
}

PhaseSpace::Flash PhaseSpace::flash(double T, double p, const Vector& z) const {
  constexpr double least_fraction = 1e-280;  // Stands for one that has underflowed.
  const std::size_t n = mixture_.components().size();
  const double covered = model_T.nearest(T);  // A curve ends on a limit only to within rounding.
  const FlashResults found = mixture_.flash(of_all(z), Pair::p_T, {&p, 1}, {&covered, 1}, execution_);
  Flash result{found.status[0], {}};
  for (int a = 0; a < found.phases[0]; ++a) {
    Vector x;
    for (const int i : present_) x.push_back(std::max(found.x[a * n + i], least_fraction));
    const double Z = std::isnan(found.Z[a]) ? ActivityEquation::liquid_Z : found.Z[a];
    equation_->choose(T, x);
    result.phases.push_back(equation_->phase(1 / (Z * molar_gas_constant * T / p + shift_of(x))));
  }
  return result;
}

double PhaseSpace::shift_of(const Vector& x) const {
  const MixtureDefinition& definition = definition_of(mixture_);
  double shift = 0;
  for (int i = 0; i < size() && definition.has_equation_of_state(); ++i) {
    shift += x[i] * definition.equation_of_state()(MixtureModel::Constant::volume_shift, present_[i]);
  }
  return shift;
}

Coexistence PhaseSpace::published(double p, const std::vector<State>& phases) const {
  Coexistence result{phases[0].T, p, {}, {}};
  for (const State& phase : phases) {
    double molar_mass = 0;
    for (int i = 0; i < size(); ++i) molar_mass += phase.x[i] * mixture_.molar_masses()[present_[i]];
    const bool has_volume = phase.rho < ActivityEquation::least_liquid_density;
    result.x.push_back(of_all(phase.x));
    result.density.push_back(has_volume ? molar_mass / (1 / phase.rho - shift_of(phase.x)) : not_a_number);
  }
  return result;
}

double height_over(const State& base, double p, const State& trial) {
  double height = p / (trial.rho * molar_gas_constant * trial.T) - trial.Z;
  for (std::size_t i = 0; i < base.x.size(); ++i) height += trial.x[i] * (trial.ln_f[i] - base.ln_f[i]);
  return height;
}

Boundary kind_of(const State& feed, const State& incipient) {
  constexpr double liquid_packing = 1.5;  // Well clear of any critical point between a liquid and a vapour.
  const bool is_dew = packing(incipient) > packing(feed);
  const State& lighter = is_dew ? feed : incipient;
  if (lighter.T < lighter.pseudo_critical.T && packing(lighter) > liquid_packing) return Boundary::cloud;
  return is_dew ? Boundary::dew : Boundary::bubble;
}

}  // namespace fenchel::boundary
