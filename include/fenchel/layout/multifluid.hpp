#pragma once

#include <cstdint>

#include "fenchel/core/portability.hpp"

namespace fenchel {

/// The residual energy of a MixtureModel of the kind `multifluid`:
///
///     alpha = sum x_i alpha_i(delta, tau) + sum over i > j of x_i x_j F_ij alpha_ij(delta, tau),
///
/// where delta = rho v_r and tau = T_r/T. Each of v_r and T_r is
///
///     Y = sum x_i² Y_i + sum over i > j of c_ij x_i x_j (x_i + x_j)/(b_ij x_i + x_j).
///
/// The header comes first, then the reducing functions, the exponents of tau, and each *function* alpha_i or alpha_ij:
/// the components' in their order, and then the departure functions. A function is a row of lists, each led by its
/// count of entries:
///
/// 1. (i, j, F_ij) for each pair that it serves, so none for a component's;
/// 2. (n, d, k, l) for each *regular* term;
/// 3. the fields of its other terms, with a list for each of PowerTerm, DoubleExponentialTerm, GaussianTerm, GaoTerm
///    and NonAnalyticTerm of pointwise/models/multiparameter.hpp.
///
/// A regular term is n delta^d tau^t exp(-delta^l), or has l = 0 and no exponential. d and l are whole numbers below
/// `degrees` and `decays`, and t is exponent number k. Most terms are regular, and they share their factors.
struct MultifluidLayout {
  static constexpr int degrees = 16;
  static constexpr int decays = 7;

  enum : std::uint8_t {
    function_count,
    exponent_count,
    polynomial_sizes,  ///< For each l, the highest d of its regular terms plus 1, or 0 if it has none.
    header_size = polynomial_sizes + decays,
  };

  static constexpr int pair_fields = 3;
  static constexpr int regular_fields = 4;

  /// A reducing function is the lower triangle of a matrix by rows. An entry is (b_ij, c_ij), or (1, Y_i) for i = j.
  static FENCHEL_HD constexpr int reducing_volume(int /*n*/) { return header_size; }
  static FENCHEL_HD constexpr int reducing_temperature(int n) { return header_size + n * (n + 1); }
  static FENCHEL_HD constexpr int exponents(int n) { return header_size + 2 * n * (n + 1); }
};

}  // namespace fenchel
