#pragma once

#include <concepts>

#include "fenchel/layout/mixture_model.hpp"
#include "kernels/common/equilibrium/real.hpp"

/// What the flash with a vapour asks of an equation of state.
///
/// A phase model is a residual Helmholtz energy alpha(T, rho, x) = a_r/(R T), where rho is in mol/m³. Its derivatives
/// take the n mole fractions as independent variables. Any smooth extension beyond sum x = 1 will do, since the flash
/// uses them only along changes that keep the sum. The ideal gas, Wilson's constants and the volume shift are the same
/// for every model, and the flash reads them from the MixtureModel.
namespace fenchel::vle {

/// How many derivatives are wanted. Each level includes those before it.
enum class Derivatives : std::uint8_t { potentials, curvature, thermal };

/// alpha and its derivatives. A suffix r stands for a derivative in rho and a factor rho, and a suffix T likewise:
/// rT is rho T d²alpha/(drho dT). The caller provides the arrays.
template <class Real>
struct Residual {
  Real alpha;     // From `potentials` on.
  Array<Real> x;  ///< [n]: dalpha/dx_i

  Real r, rr;      // From `curvature` on.
  Array<Real> rx;  ///< [n]
  Array<Real> xx;  ///< [triangle(n)]

  Real T, TT, rT;  // With `thermal`.
  Array<Real> Tx;  ///< [n]
};

/// The point of one composition's own surface that divides the vapour's side from the liquid's.
template <class Real>
struct PseudoCritical {
  Real T, rho;
};

/// The sign of `side` in density().
inline constexpr double vapour_side = -1, either_side = 0, liquid_side = 1;

/// A phase model is a class template over Real (real.hpp). Its calls narrow the state down in the order below, and each
/// may be repeated any number of times without those before it.
///
/// - memory(parameters) is the count of Reals that it needs as working memory. The constructor is given them.
/// - set_temperature(T), in K.
/// - set_composition(x). The fractions add up to 1, any of them may be exactly zero, and the array stays as it is until
///   the next such call. Every derivative must be finite for an absent component too.
/// - density(p, side, guess) is a root at the pressure p > 0 on an outer branch of the isotherm: the one that rises
/// from
///   vacuum, or the one that falls from the dense side. If both have one, it is that of `side`, or for `either_side`
///   that of less Gibbs energy. If neither has, it is NaN. `guess` is the root of a nearby state, or else 0, and may
///   only save time. The root is exact to rounding.
/// - residual(rho, wanted, out).
///
/// A lane may hold NaN in any argument. Its results are then ignored, and it must not keep a loop running.
template <class Model, class Real>
concept PhaseModel =
    requires(Model model, const MixtureModel& parameters, const Real& number, Array<Real> array, Residual<Real>& out) {
      { Model::memory(parameters) } -> std::same_as<int>;
      Model(parameters, array);
      model.set_temperature(number);
      { model.set_composition(array) } -> std::same_as<PseudoCritical<Real>>;
      { model.density(number, number, number) } -> std::same_as<Real>;
      model.residual(number, Derivatives::thermal, out);
    };

}  // namespace fenchel::vle
