#pragma once

#include <cstdint>

#include "fenchel/core/portability.hpp"

namespace fenchel {

inline constexpr int most_components = 12;

/// UNIQUAC is UNIFAC with one group to a component. `dortmund` is modified UNIFAC, whose combinatorial part differs.
enum class ActivityKind : std::uint8_t { nrtl, uniquac, dortmund };

/// A mixture's parameters at every temperature. It does not own them.
struct ActivityModel {
  /// A parameter's coefficients multiply 1, 1/T, ln(T), T and 1/T².
  static constexpr int temperature_terms = 5;

  ActivityKind kind = ActivityKind::nrtl;
  int components = 0;
  int groups = 0;  ///< For NRTL, the components.

  /// First [temperature term][group][group]: tau for NRTL, else ln(tau). Then for NRTL alpha in the same form, and
  /// otherwise r and q by component, and the area that each component has in each group, [component][group].
  const double* parameters = nullptr;

  [[nodiscard]] FENCHEL_HD int matrix_size() const { return temperature_terms * groups * groups; }
  [[nodiscard]] FENCHEL_HD int parameter_count() const {
    return matrix_size() + (kind == ActivityKind::nrtl ? matrix_size() : components * (2 + groups));
  }

  /// The terms of the excess Gibbs energy. UNIQUAC has one for each group, one more in its residual part, and three in
  /// its combinatorial part, where modified UNIFAC has four.
  [[nodiscard]] FENCHEL_HD int terms() const {
    return kind == ActivityKind::nrtl ? components : groups + (kind == ActivityKind::dortmund ? 5 : 4);
  }

  /// An entry of a matrix that starts at `matrix`, given the five functions of T.
  [[nodiscard]] FENCHEL_HD double entry(const double* matrix, int row, int column,
                                        const double (&powers)[temperature_terms]) const {
    double sum = 0;
    for (int t = 0; t < temperature_terms; ++t) sum += matrix[(t * groups + row) * groups + column] * powers[t];
    return sum;
  }

  /// The doubles that describe the model at one temperature: the magnitude of its terms, the vector c, and then the
  /// vectors a and b of each term.
  [[nodiscard]] FENCHEL_HD int coefficient_count() const { return 1 + components * (1 + 2 * terms()); }
};

}  // namespace fenchel
