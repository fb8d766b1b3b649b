#pragma once

#include <optional>

#include "fenchel/core/range.hpp"
#include "fenchel/core/status.hpp"
#include "kernels/common/equilibrium/plain_phase.hpp"
#include "kernels/reference/equilibrium/solution.hpp"

/// The reference's view of the phases of an equation of state at a temperature and a pressure.
namespace fenchel::reference {

/// The outer branches of an isotherm: the one that rises from vacuum, and the one that falls from the dense side.
enum class Branch : std::uint8_t { light, dense };

/// Some moles of one phase. Its Gibbs energy and chemical potentials are over R T, from ideal gases at 1 Pa.
struct Portion : plain::Phase {
  Vector moles;
  Branch branch = Branch::light;
  double gibbs = 0;

  /// d ln(f_i)/dn_j at constant T and p.
  [[nodiscard]] Matrix hessian() const;
};

using Portions = std::vector<Portion>;

/// The mixture of those components that a feed has.
class FluidMixture {
 public:
  FluidMixture(const MixtureModel& parameters, const Vector& z)
      : model(parameters), present(plain::present_in(z)), equation_(plain::equation_of(model, present)) {}

  [[nodiscard]] int size() const { return static_cast<int>(present.size()); }
  [[nodiscard]] Vector constants(MixtureModel::Constant constant) const;

  /// On that branch if it reaches the pressure, or else on the other, if that does.
  [[nodiscard]] std::optional<Portion> portion(double T, double p, const Vector& moles, Branch branch) const;

  MixtureModel model;
  std::vector<int> present;

 private:
  [[nodiscard]] std::optional<double> root(double ideal_density, double unit, Branch branch) const;

  std::unique_ptr<plain::Equation> equation_;
};

/// Of a mole's Gibbs energy.
inline constexpr double gibbs_rounding = 2e-14;

struct Trial {
  Portion phase;  ///< One mole.
  double tpd = infinity;
};

/// The phase of least tangent-plane distance that descents from many starts find, or the first that is far below.
Trial least_tpd(const FluidMixture& mixture, double p, const Portions& phases, const Vector& plane);

struct Equilibrium {
  Status status = Status::ok;
  double T = not_a_number;
  double p = not_a_number;
  Portions phases{};
  double margin = not_a_number;
  int iterations = 0;
};

/// The phases of least Gibbs energy that the moles z can form.
Equilibrium equilibrium_at(const FluidMixture& mixture, double T, double p, const Vector& z);

/// The share `t` of one equilibrium together with the rest of another, at the same T and p to rounding.
Equilibrium lever(const FluidMixture& mixture, const Equilibrium& rest, const Equilibrium& share, double t);

}  // namespace fenchel::reference
