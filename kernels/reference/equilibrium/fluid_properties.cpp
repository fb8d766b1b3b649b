#include "kernels/reference/equilibrium/fluid_properties.hpp"

#include "kernels/reference/equilibrium/transfers.hpp"

namespace fenchel::reference {
namespace {

/// Each component's ideal gas at 1 Pa: g/(R T), h/(R T) = -T d(g/(R T))/dT, and cp/R.
struct IdealGases {
  IdealGases(const FluidMixture& mixture, double T) {
    using Layout = IdealGasLayout;
    for (const int component : mixture.present) {
      const double* k = mixture.model.ideal_gas(component);
      const double ln_T = std::log(T);
      g.push_back(k[Layout::constant] + (k[Layout::over_T] + k[Layout::ln_T_over_T] * ln_T) / T +
                  k[Layout::ln_T] * ln_T);
      h.push_back((k[Layout::over_T] + k[Layout::ln_T_over_T] * (ln_T - 1)) / T - k[Layout::ln_T]);
      cp.push_back(k[Layout::ln_T_over_T] / T - k[Layout::ln_T]);
      const double* term = k + Layout::header_size;
      for (int j = 0; j < k[Layout::power_count]; ++j, term += 2) add_power(term[0] * std::pow(T, term[1]), term[1]);
      for (int j = 0; j < k[Layout::planck_einstein_count]; ++j, term += 4) {
        add_planck_einstein(term[0], term[1] / T, term[2], term[3]);
      }
    }
  }

  void add_power(double value, double t) {
    g.back() += value;
    h.back() -= t * value;
    cp.back() -= t * (t + 1) * value;
  }

  /// n ln(c + d exp(u)), written so that neither sign of u overflows.
  void add_planck_einstein(double n, double u, double c, double d) {
    const double larger = std::max(u, 0.0);
    const double sum = c * std::exp(-larger) + d * std::exp(u - larger);
    const double share = d * std::exp(u - larger) / sum;
    g.back() += n * (larger + std::log(sum));
    h.back() += n * u * share;
    cp.back() -= n * u * u * share * (1 - share);
  }

  [[nodiscard]] double cv_of(const Portion& phase) const { return inner(phase.x, cp) - 1 + phase.cv; }

  Vector g, h, cp;
};

double mass_of(const FluidMixture& mixture, const Equilibrium& state) {
  const Vector molar_mass = mixture.constants(MixtureModel::Constant::molar_mass);
  return total(each(state.phases, [&](const Portion& phase) { return inner(phase.moles, molar_mass); }));
}

}  // namespace

double molar_volume(const FluidMixture& mixture, const Portion& phase) {
  return 1 / phase.rho - inner(phase.x, mixture.constants(MixtureModel::Constant::volume_shift));
}

Bulk bulk_of(const FluidMixture& mixture, const Equilibrium& state) {
  const IdealGases ideal(mixture, state.T);
  const double RT = molar_gas_constant * state.T;
  const double mass = mass_of(mixture, state);
  Bulk bulk;
  for (const Portion& phase : state.phases) {
    const double moles = total(phase.moles);
    const double v = molar_volume(mixture, phase);
    const double e = RT * (inner(phase.x, ideal.h) - 1 + phase.energy);
    const double a = RT * (inner(phase.x, ideal.g) + phase.gibbs / moles) - state.p / phase.rho;
    bulk.v += moles / mass * v;
    bulk.e += moles / mass * e;
    bulk.s += moles / mass * (e - a) / state.T;
    if (v <= 0 || ideal.cv_of(phase) <= 0) bulk.is_physical = false;
  }
  bulk.h = bulk.e + state.p * bulk.v;
  return bulk;
}

// With the moles of each phase frozen, let C be the heat capacity at constant p over R, B = -R T dV/dp and
// E = dV/d ln(T). A transfer of moles changes the enthalpy by R T q and the volume by w, and H is the Hessian of
// G/(R T) in the transfers. At constant entropy, with the transfers following so that the potentials stay equal,
//
//     -R T dV/dp = B - E²/C + u . (H + q q/C)^-1 u,    u = w - q E/C.
//
// H alone is singular where there are more phases than components, but this matrix is not.
double sound_speed(const FluidMixture& mixture, const Equilibrium& state) {
  const IdealGases ideal(mixture, state.T);
  double B = 0, C = 0, E = 0;
  Matrix enthalpies, volumes;  // Partial molar, less what all the phases have in common.
  for (const Portion& phase : state.phases) {
    const double moles = total(phase.moles);
    const double expansion = phase.p_T / phase.stiffness();
    B += moles / (phase.rho * phase.rho * phase.stiffness());
    C += moles * (ideal.cv_of(phase) + phase.p_T * expansion);
    E += moles * expansion / phase.rho;
    volumes.push_back(scaled(phase.p_c, 1 / (phase.rho * phase.stiffness())));
    Vector& enthalpy = enthalpies.emplace_back(scaled(phase.p_c, expansion));
    for (int i = 0; i < mixture.size(); ++i) enthalpy[i] -= phase.ln_f_T[i];
  }
  const Transfers transfers(each(state.phases, &Portion::moles));
  const Vector q = transfers.gradient(enthalpies);
  Vector u = transfers.gradient(volumes);
  Matrix hessian = transfers.hessian(each(state.phases, &Portion::hessian));
  for (std::size_t k = 0; k < q.size(); ++k) {
    u[k] -= q[k] * E / C;
    for (std::size_t l = 0; l < q.size(); ++l) hessian[k][l] += q[k] * q[l] / C;
  }
  const double yielding = B - E * E / C - inner(u, newton_step(hessian, u, transfers.sizes()));
  return bulk_of(mixture, state).v * std::sqrt(mass_of(mixture, state) * molar_gas_constant * state.T / yielding);
}

}  // namespace fenchel::reference
