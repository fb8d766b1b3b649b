#include "src/equilibrium/fugacity.hpp"

#include <cmath>
#include <numeric>

#include "fenchel/core/constants.hpp"
#include "kernels/common/equilibrium/cubic_model.hpp"
#include "kernels/common/equilibrium/multifluid_phase.hpp"

namespace fenchel {
namespace {

/// With the residual energy alpha(T, rho, x), its own Z, and the volume shifts c,
///
///     ln phi_i = alpha + Z - 1 - ln Z + dalpha/dx_i - sum_k x_k dalpha/dx_k - c_i p/(R T).
template <class Model>
Fugacity fugacity_under(const MixtureModel& parameters, std::vector<double>& x, double T, double p, double side) {
  using Constant = MixtureModel::Constant;
  const int n = parameters.components;
  std::vector<double> memory(Model::memory(parameters));
  Model model(parameters, {memory.data()});
  model.set_temperature(T);
  model.set_composition({x.data()});
  const double rho = model.density(p, side, 0);
  Fugacity result{std::vector<double>(n, not_a_number), not_a_number, not_a_number};
  if (std::isnan(rho)) return result;

  std::vector<double> slopes(n);
  vle::Residual<double> residual{};
  residual.x = {slopes.data()};
  model.residual(rho, vle::Derivatives::potentials, residual);
  const double ideal_rho = p / (molar_gas_constant * T);
  const double Z = ideal_rho / rho;
  const double shared =
      residual.alpha + Z - 1 - std::log(Z) - std::inner_product(x.begin(), x.end(), slopes.begin(), 0.0);
  double volume = 1 / rho;
  double mass = 0;
  for (int i = 0; i < n; ++i) {
    result.ln_phi[i] = shared + slopes[i] - parameters(Constant::volume_shift, i) * ideal_rho;
    volume -= x[i] * parameters(Constant::volume_shift, i);
    mass += x[i] * parameters(Constant::molar_mass, i);
  }
  result.Z = ideal_rho * volume;
  result.density = mass / volume;
  return result;
}

double side_of(Phase phase) {
  if (phase == Phase::stable) return vle::either_side;
  return phase == Phase::liquid ? vle::liquid_side : vle::vapour_side;
}

}  // namespace

Fugacity fugacity_of(const MixtureModel& model, std::vector<double> x, double T, double p, Phase phase) {
  if (model.kind == MixtureKind::cubic) return fugacity_under<vle::CubicModel<double>>(model, x, T, p, side_of(phase));
  return fugacity_under<vle::MultifluidPhase<double>>(model, x, T, p, side_of(phase));
}

}  // namespace fenchel
