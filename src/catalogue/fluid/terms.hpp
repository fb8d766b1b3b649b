#pragma once

#include <vector>

#include "fenchel/pointwise/models/multiparameter.hpp"
#include "src/catalogue/document.hpp"

namespace fenchel {

/// The ideal gas's a/(RT), less ln(delta): the sections [reducing] and [ideal] of a fluid file.
struct IdealTerms {
  double constant = 0;
  double tau = 0;
  double ln_tau = 0;
  double tau_ln_tau = 0;
  Document::Rows power;            ///< n, t
  Document::Rows planck_einstein;  ///< n, t, c, d

  /// Adds a heat capacity c T^t, over R, whose energy and entropy are zero at T0. Here tau = T_r/T.
  void add_heat_capacity(double c, double t, double T0, double T_r);
};

/// The section [ideal], but for its polynomial cv.
IdealTerms read_ideal(const Document& document);

/// A kind of residual term: its key in a fluid file, and what a row holds.
struct ResidualKind {
  const char* name;
  const char* columns;

  [[nodiscard]] std::string key_in(std::string_view section) const { return std::string(section) + '.' + name; }
};

namespace residual {
inline constexpr ResidualKind power{"power", "n, d, t, l"};
inline constexpr ResidualKind exponential{"exponential", "n, d, t, g, l"};
inline constexpr ResidualKind double_exponential{"double_exponential", "n, d, t, g, l, k, m"};
inline constexpr ResidualKind gaussian{"gaussian", "n, d, t, eta, epsilon, beta, gamma"};
inline constexpr ResidualKind gao{"gao", "n, d, t, eta, epsilon, beta, gamma, b"};
inline constexpr ResidualKind non_analytic{"non_analytic", "n, a, b, beta, A, B, C, D"};
inline constexpr ResidualKind kinds[] = {power, exponential, double_exponential, gaussian, gao, non_analytic};
}  // namespace residual

/// The terms `power` and `exponential` of a section, with the fields of multiparameter::PowerTerm.
Document::Rows read_powers(const Document& document, std::string_view section);

/// Appends the parameters of multiparameter::Model, from the sections [reducing], [ideal] and [residual]. R is in
/// J/(kg K). A polynomial cv must be positive over `T_range`.
void append_terms(const Document& document, double R, Interval T_range, std::vector<double>& parameters);

/// The same for the section [reference], which has a reducing state and residual terms, and no ideal gas.
void append_reference_terms(const Document& document, std::vector<double>& parameters);

/// Adds (e - T s)/(RT) to a/(RT), which moves the zeros of the energy and the entropy. `e_over_R` is in K.
void shift_ideal_gas(Document& document, double e_over_R, double s_over_R);

}  // namespace fenchel
