#pragma once

#include <vector>

#include "src/catalogue/fluid/terms.hpp"

namespace fenchel {

/// A component's Gibbs energy as an ideal gas at 1 Pa.
class IdealGibbs {
 public:
  /// That of a fluid file, with the fluid's own zeros of energy and entropy.
  static IdealGibbs of_fluid(const Document& fluid);

  /// From cp in J/(mol K), by rising powers of T. The enthalpy and the entropy are zero at 298.15 K and 1 bar.
  static IdealGibbs of_heat_capacity(const Document::Numbers& cp);

  static IdealGibbs unknown();

  /// The part of `range` around room temperature in which cv is positive. Empty if it is not so even there.
  [[nodiscard]] Interval where_stable(Interval range) const;

  /// As IdealGasLayout has it.
  void append_to(std::vector<double>& parameters) const;

 private:
  [[nodiscard]] double cv_over_R(double T) const;

  IdealTerms terms_;  ///< Of g/(RT), in tau = 1 K / T.
};

}  // namespace fenchel
