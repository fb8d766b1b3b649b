#pragma once

#include "kernels/common/equilibrium/real.hpp"

/// Symmetric matrices of a size that is known only at run time, as real.hpp stores them.
namespace fenchel::vle {

template <class Real>
FENCHEL_INLINE Real dot(int n, Array<Real> a, Array<Real> b) {
  Real sum = 0.0;
  for (int i = 0; i < n; ++i) sum = sum + a[i] * b[i];
  return sum;
}

template <class Real>
FENCHEL_INLINE void multiply(int n, Array<Real> matrix, Array<Real> in, Array<Real> out) {
  for (int i = 0; i < n; ++i) {
    const Array<Real> row = matrix + triangle(i);
    const Real own = in[i];
    Real sum = row[i] * own;
    for (int j = 0; j < i; ++j) {
      sum = sum + row[j] * in[j];
      out[j] = out[j] + row[j] * own;
    }
    out[i] = sum;
  }
}

/// Overwrites a matrix with L below its diagonal and 1/D on it, where L D L' is the matrix. mend(pivot, diagonal entry)
/// gives the positive pivot to use.
template <class Real>
FENCHEL_INLINE void factorise(int n, Array<Real> matrix, const auto& mend) {
  for (int i = 0; i < n; ++i) {
    const Array<Real> row = matrix + triangle(i);
    for (int j = 1; j < i; ++j) row[j] = row[j] - dot(j, row, matrix + triangle(j));
    Real pivot = row[i];
    for (int j = 0; j < i; ++j) {
      const Real scaled = row[j] * matrix[triangle(j) + j];
      pivot = pivot - scaled * row[j];
      row[j] = scaled;
    }
    row[i] = 1.0 / mend(pivot, row[i]);
  }
}

/// v = L⁻¹ v
template <class Real>
FENCHEL_INLINE void solve_forward(int n, Array<Real> factors, Array<Real> v) {
  for (int i = 1; i < n; ++i) v[i] = v[i] - dot(i, factors + triangle(i), v);
}

/// v = L'⁻¹ D⁻¹ v
template <class Real>
FENCHEL_INLINE void solve_backward(int n, Array<Real> factors, Array<Real> v) {
  for (int i = 0; i < n; ++i) v[i] = v[i] * factors[triangle(i) + i];
  for (int i = n - 1; i > 0; --i) {
    const Array<Real> row = factors + triangle(i);
    const Real own = v[i];
    for (int j = 0; j < i; ++j) v[j] = v[j] - row[j] * own;
  }
}

/// Inverts matrix + shift I by bordering: each row extends the inverse of those before it. Returns 0 if that is
/// positive definite, and else minus the curvature along a direction in which it is not. `spare` has n entries.
template <class Real>
FENCHEL_INLINE Real invert(int n, Array<Real> matrix, const Real& shift, Array<Real> inverse, Array<Real> spare) {
  constexpr double least_pivot = 1e-10;
  Real lack = 0.0;
  for (int k = 0; k < n; ++k) {
    const Array<Real> border = matrix + triangle(k), last = inverse + triangle(k);
    multiply(k, inverse, border, spare);
    const Real pivot = border[k] + shift - dot(k, border, spare);
    const MaskOf<Real> fails = pivot < least_pivot && lack <= 0.0;
    if (any(fails)) lack = select(fails, (2 * least_pivot - pivot) / (1.0 + dot(k, spare, spare)), lack);
    const Real corner = 1.0 / pivot;
    for (int i = 0; i < k; ++i) {
      const Array<Real> row = inverse + triangle(i);
      const Real scaled = spare[i] * corner;
      for (int j = 0; j <= i; ++j) row[j] = row[j] + scaled * spare[j];
      last[i] = -scaled;
    }
    last[k] = corner;
  }
  return lack;
}

/// Inverts a Hessian whose entries are of order 1. If it is not positive definite, a multiple of the identity is added
/// until it is, so that Newton's step descends inside the spinodal too.
template <class Real>
FENCHEL_INLINE void invert_as_convex(int n, Array<Real> matrix, Array<Real> inverse, Array<Real> spare,
                                     const MaskOf<Real>& wanted) {
  constexpr int most_shifts = 60;
  Real shift = 0.0;
  for (int k = 0; k < most_shifts; ++k) {
    const Real lack = invert(n, matrix, shift, inverse, spare);
    if (!any(wanted && lack > 0.0)) return;
    shift = select(lack > 0.0, 2.0 * (shift + lack), shift);
  }
}

}  // namespace fenchel::vle
