#pragma once

#include "fenchel/phase_boundary.hpp"
#include "kernels/common/equilibrium/plain_phase.hpp"

/// The tracing of phase boundaries.
namespace fenchel::boundary {

using plain::Matrix;
using plain::Vector;
using State = plain::Phase;

/// The phases that some of a mixture's components can form, under any model with a vapour. Its vectors have an entry
/// for each of those components. Each thread needs its own.
class PhaseSpace {
 public:
  /// Of the components that z has. Their shares in it set the default limits.
  PhaseSpace(Mixture mixture, std::span<const double> z, const BoundaryLimits& limits, Execution execution);

  [[nodiscard]] int size() const { return static_cast<int>(present_.size()); }

  /// The mole fractions of that z.
  [[nodiscard]] const Vector& feed() const { return feed_; }

  /// From the logarithms of the concentrations in mol/m³.
  [[nodiscard]] State state(double T, const Vector& ln_c) const;

  struct Flash {
    Status status;
    std::vector<State> phases;
  };
  [[nodiscard]] Flash flash(double T, double p, const Vector& z) const;

  /// With all the mixture's components, and densities by mass.
  [[nodiscard]] Coexistence published(double p, const std::vector<State>& phases) const;

  Interval model_T;  ///< Where the model holds.
  Interval T_limits, p_limits;

 private:
  [[nodiscard]] Vector of_all(const Vector& x) const;
  [[nodiscard]] double shift_of(const Vector& x) const;

  Mixture mixture_;
  Execution execution_;
  std::vector<int> present_;
  Vector feed_;
  std::unique_ptr<plain::Equation> equation_;
};

/// A mole of `trial` over the tangent plane of `base` at the pressure p, in R T. An error in the density of `trial`
/// changes it only in the second order.
double height_over(const State& base, double p, const State& trial);

/// What a boundary is at which `incipient` forms in `feed`.
Boundary kind_of(const State& feed, const State& incipient);

inline double packing(const State& state) { return state.rho / state.pseudo_critical.rho; }

}  // namespace fenchel::boundary
