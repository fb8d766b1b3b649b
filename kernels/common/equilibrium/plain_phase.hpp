#pragma once

#include <memory>
#include <span>
#include <vector>

#include "fenchel/core/constants.hpp"
#include "kernels/common/equilibrium/phase_model.hpp"

/// The phase models for host code that takes one state at a time: the reference flash, and the tracing of diagrams.
namespace fenchel::plain {

using Vector = std::vector<double>;
using Matrix = std::vector<Vector>;

/// A homogeneous state, with its derivatives in T and in the concentrations c = rho x. There is no volume shift in it.
struct Phase {
  double T = 0;
  double rho = 0;  ///< mol/m³
  Vector x;
  vle::PseudoCritical<double> pseudo_critical{};

  double Z = 0;
  Vector ln_f;       ///< Of the fugacities in Pa.
  Matrix curvature;  ///< rho d ln(f_i/c_i)/dc_j
  Vector ln_f_T;     ///< d ln(f_i)/d ln(T)
  Vector p_c;        ///< dp/dc_i over R T
  double p_T = 0;    ///< dp/d ln(T) over rho R T

  /// The residual parts of the molar Helmholtz energy and internal energy over R T, and of the heat capacity over R.
  double alpha = 0, energy = 0, cv = 0;

  [[nodiscard]] double p() const { return Z * rho * molar_gas_constant * T; }

  /// dp/drho over R T.
  [[nodiscard]] double stiffness() const {
    double sum = 0;
    for (std::size_t i = 0; i < x.size(); ++i) sum += x[i] * p_c[i];
    return sum;
  }
};

/// The phases that some of a mixture's components can form. Its vectors have an entry for each of those. It holds
/// working memory, so each thread needs its own.
class Equation {
 public:
  struct Compressibility {
    double Z, stiffness;
  };

  virtual ~Equation() = default;

  /// Chooses the isotherm of one composition for the other two calls.
  virtual vle::PseudoCritical<double> choose(double T, const Vector& x) = 0;
  virtual Compressibility compressibility(double rho) = 0;
  virtual Phase phase(double rho) = 0;
};

/// The numbers of the components that a feed has.
std::vector<int> present_in(std::span<const double> z);

std::unique_ptr<Equation> equation_of(const MixtureModel& model, const std::vector<int>& components);

}  // namespace fenchel::plain
