#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

/// What a fluid's potential cannot give, in the forms in which it was published as a function of T: the surface
/// tension, and the pressures at which the fluid melts or sublimes or, if it is a blend, starts to boil or to condense.
namespace fenchel {

enum class LineRole : std::uint8_t { surface_tension, melting, sublimation, bubble, dew };

/// With x = T/T_0, and sums over the terms (a, t).
enum class LineForm : std::uint8_t {
  scaling,      ///< sum of a (1 - x)^t
  simon,        ///< p_0 + sum of a (x^t - 1)
  power,        ///< p_0 (1 + sum of a (x^t - 1))
  excess,       ///< p_0 (1 + sum of a (x - 1)^t)
  wagner,       ///< p_0 exp(sum of a (1 - x)^t / x)
  exponential,  ///< p_0 exp(sum of a x^t / x)
};

/// One line, or one piece of a melting line.
struct PhaseLine {
  LineRole role = LineRole::surface_tension;
  LineForm form = LineForm::scaling;

  /// In K. A piece of a melting line runs from its lowest pressure to its highest, so for a solid that is lighter than
  /// its liquid, `last` is below `first`.
  double first = 0;
  double last = 0;

  double T_0 = 0;
  double p_0 = 0;
  std::vector<std::vector<double>> terms{};

  /// In Pa, or for the surface tension in N/m.
  [[nodiscard]] double at(double T) const {
    const double x = T / T_0;
    const bool from_above = form == LineForm::scaling || form == LineForm::wagner;
    const double base = std::fmax(from_above ? 1 - x : form == LineForm::excess ? x - 1 : x, 0.0);
    const double offset = form == LineForm::simon || form == LineForm::power ? 1 : 0;
    double sum = 0;
    for (const std::vector<double>& term : terms) sum += term[0] * (std::pow(base, term[1]) - offset);
    if (form == LineForm::scaling) return sum;
    if (form == LineForm::simon) return p_0 + sum;
    return p_0 * (form == LineForm::power || form == LineForm::excess ? 1 + sum : std::exp(sum / x));
  }

  friend bool operator==(const PhaseLine&, const PhaseLine&) = default;
};

}  // namespace fenchel
