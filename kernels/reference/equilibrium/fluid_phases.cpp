// The roots of an equation of state, and the stability test of solution.cpp with each trial phase kept to a branch.
#include "kernels/reference/equilibrium/fluid_phases.hpp"

#include "kernels/common/equilibrium/wilson.hpp"

namespace fenchel::reference {
namespace {

/// Minimises Michelsen's tm from the given phase.
Trial descend(const FluidMixture& mixture, double p, const Vector& plane, Portion phase) {
  constexpr int most_steps = 100;      // Only bounds the time: the point reached still counts.
  constexpr double stationary = 1e-9;  // The error of the distance is of the order of its square.
  constexpr double far_gradient = 1;   // Beyond it Newton's method is slow.
  const auto tm = [&](const Portion& w) {
    return w.gibbs - inner(w.moles, plane) + total(w.moles) * (std::log(total(w.moles)) - 1);
  };
  std::optional<Portion> tried;
  const auto try_moles = [&](const Vector& moles) {
    tried = moles == phase.moles ? phase : mixture.portion(phase.T, p, moles, phase.branch);
    return tried ? tm(*tried) : infinity;
  };
  for (int iteration = 0; iteration < most_steps; ++iteration) {
    const double amount = total(phase.moles);
    Vector gradient = phase.ln_f;
    Vector moles = phase.moles;
    double steepest = 0;
    for (int i = 0; i < mixture.size(); ++i) {
      gradient[i] += std::log(amount) - plane[i];
      moles[i] *= std::exp(-gradient[i]);  // Successive substitution.
      steepest = std::max(steepest, std::abs(gradient[i]));
    }
    if (steepest < stationary) break;
    if (steepest < far_gradient || !(try_moles(moles) <= tm(phase) + gibbs_rounding * amount)) {
      Matrix hessian = phase.hessian();
      for (Vector& row : hessian) {
        for (double& entry : row) entry += 1 / amount;
      }
      moles = phase.moles;
      const Vector step = newton_step(hessian, gradient, moles);
      if (!line_search(moles, step, inner(step, gradient), gibbs_rounding * amount, try_moles)) break;
    }
    if (tried) phase = *tried;
  }
  phase.gibbs /= total(phase.moles);
  phase.moles = phase.x;
  return {phase, phase.gibbs - inner(phase.x, plane)};
}

/// The ideal gas on the plane, the pure components, and for each phase: itself, heavier and lighter versions of it,
/// and points on the way to the other phases and to the pure components.
Matrix starts_of(const FluidMixture& mixture, const Portions& phases, const Vector& plane) {
  constexpr double trace = 1e-6;
  const int n = mixture.size();
  Matrix starts;
  const auto add = [&](const auto& amount_of) {
    Vector& start = starts.emplace_back(n);
    for (int i = 0; i < n; ++i) start[i] = amount_of(i);
  };
  add([&](int i) { return std::exp(plane[i] - std::ranges::max(plane)); });
  for (int pure = 0; pure < n; ++pure) add([&](int i) { return i == pure ? 1 : trace; });
  for (const Portion& phase : phases) {
    const auto wilson = [&](int i) { return std::exp(vle::wilson(mixture.model, mixture.present[i], 1 / phase.T)); };
    for (const double power : {0.0, 1.0, -1.0, 0.3, -0.3, 0.05, -0.05}) {
      add([&](int i) { return phase.x[i] * std::pow(wilson(i), power); });
    }
    for (const Portion& other : phases) {
      if (&other == &phase) continue;
      for (const double t : {0.15, 0.4}) add([&](int i) { return std::lerp(phase.x[i], other.x[i], t); });
    }
    for (int pure = 0; pure < n; ++pure) add([&](int i) { return phase.x[i] + (i == pure ? 1 : 0); });
  }
  return starts;
}

}  // namespace

Matrix Portion::hessian() const {
  const double amount = total(moles);
  const double bulk = stiffness();
  Matrix result = curvature;
  for (std::size_t i = 0; i < x.size(); ++i) {
    for (std::size_t j = 0; j < x.size(); ++j) result[i][j] = (curvature[i][j] - p_c[i] * p_c[j] / bulk) / amount;
    result[i][i] += 1 / moles[i];
  }
  return result;
}

Vector FluidMixture::constants(MixtureModel::Constant constant) const {
  Vector result(size());
  for (int i = 0; i < size(); ++i) result[i] = model(constant, present[i]);
  return result;
}

/// Walks in from the branch's outer end by Newton's method, in strides too short to cross an unstable stretch unseen.
/// The unit of density is the pseudo-critical one.
std::optional<double> FluidMixture::root(double ideal_density, double unit, Branch branch) const {
  constexpr int most_steps = 300;
  constexpr double thin = 1e-4;           // Any gas is stable up to here.
  constexpr double densest_liquid = 3.8;  // Of a multi-fluid model, whose cold isotherms may fall again from 3 on.
  constexpr double may_fall_again = 3;
  const bool is_cubic = model.kind == MixtureKind::cubic;
  const double stride = (is_cubic ? 1 : 0.08) * unit;  // A cubic has no stable stretch but the outer two.
  double low = 0;
  double high = is_cubic ? unit / model.residual()[CubicLayout::critical_packing] : infinity;
  const double densest = is_cubic ? 0.99 * high : densest_liquid * unit;
  double rho = branch == Branch::dense ? densest : std::min(ideal_density, thin * unit);
  for (int k = 0; k < most_steps; ++k) {
    const auto [Z, stiffness] = equation_->compressibility(rho);
    if (!(stiffness > 0)) {
      if (low > 0 || high < infinity || rho < may_fall_again * unit) break;
      rho -= stride;
      continue;
    }
    const double step = (ideal_density - rho * Z) / stiffness;
    if (std::abs(step) < 1e-11 * rho) return rho + step;
    (step > 0 ? low : high) = rho;
    rho += std::clamp(step, -stride, std::min(stride, 2 * rho));
    if (!(rho > low && rho < high)) rho = (low + high) / 2;
  }
  return std::nullopt;
}

std::optional<Portion> FluidMixture::portion(double T, double p, const Vector& moles, Branch branch) const {
  const Vector x = fractions(moles);
  if (!std::ranges::all_of(x, [](double fraction) { return fraction > 0; })) return std::nullopt;
  const double unit = equation_->choose(T, x).rho;
  const double ideal_density = p / (molar_gas_constant * T);
  for (const Branch tried : {branch, branch == Branch::light ? Branch::dense : Branch::light}) {
    const std::optional<double> rho = root(ideal_density, unit, tried);
    if (!rho) continue;
    Portion result{equation_->phase(*rho), moles, tried};
    // As a + p v, which the root's rounding does not move.
    double molar = std::log(*rho * molar_gas_constant * T) - 1 + result.alpha + ideal_density / *rho;
    for (const double fraction : x) molar += fraction * std::log(fraction);
    result.gibbs = total(moles) * molar;
    return result;
  }
  return std::nullopt;
}

Trial least_tpd(const FluidMixture& mixture, double p, const Portions& phases, const Vector& plane) {
  constexpr double far_below = -1e-3;
  Trial lowest;
  for (const Vector& start : starts_of(mixture, phases, plane)) {
    double last_density = 0;
    for (const Branch branch : {Branch::light, Branch::dense}) {
      const std::optional<Portion> phase = mixture.portion(phases[0].T, p, fractions(start), branch);
      if (!phase || std::abs(phase->rho - last_density) < 1e-9 * phase->rho) continue;
      last_density = phase->rho;
      Trial trial = descend(mixture, p, plane, *phase);
      if (trial.tpd < lowest.tpd) lowest = std::move(trial);
    }
    if (lowest.tpd < far_below) break;
  }
  return lowest;
}

}  // namespace fenchel::reference
