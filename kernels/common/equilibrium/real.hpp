#pragma once

#include <cmath>

#include "fenchel/core/portability.hpp"

/// Arithmetic that is written once for a `Real`: a double, or a SIMD vector with a state in each lane.
///
/// A Real has + - * /, the comparisons < > <=, and exp, log, sqrt and fabs, all lane by lane, and is made from a
/// double. Comparisons give a Mask, which has && || and !. Code branches only on any(mask), and uses select() to keep
/// the lanes that a branch does not concern exactly as they were. So no lane's result depends on another's.
///
/// A vector's exp is constant below -300 and above 700, and its log is meaningless unless the argument is positive.
namespace fenchel::vle {

using std::exp;
using std::fabs;
using std::log;
using std::sqrt;

template <class Real>
using MaskOf = decltype(Real() < Real());

FENCHEL_INLINE bool any(bool mask) { return mask; }
FENCHEL_INLINE double select(bool mask, double yes, double no) { return mask ? yes : no; }

/// These two give `a` if either is NaN.
template <class Real>
FENCHEL_INLINE Real smaller(const Real& a, auto b) {
  return select(Real(b) < a, Real(b), a);
}
template <class Real>
FENCHEL_INLINE Real larger(const Real& a, auto b) {
  return select(Real(b) > a, Real(b), a);
}

/// Some Reals in working memory, which it does not own. On a card the arrays of a warp's threads are interleaved, so
/// that its lanes read one entry from consecutive addresses.
template <class Real>
struct Array {
#ifdef __CUDA_ARCH__
  static constexpr int stride = 32;
#else
  static constexpr int stride = 1;
#endif

  Real* first;

  FENCHEL_INLINE Real& operator[](int i) const { return first[i * stride]; }
  FENCHEL_INLINE Array operator+(int offset) const { return {first + offset * stride}; }

  /// Cuts `count` entries off the front, and returns them.
  FENCHEL_INLINE Array take(int count) {
    const Array front = *this;
    first += count * stride;
    return front;
  }
};

/// A symmetric matrix keeps its lower triangle by rows, so the entry (i, j <= i) is at triangle(i) + j, and n rows have
/// triangle(n) entries.
FENCHEL_INLINE constexpr int triangle(int n) { return n * (n + 1) / 2; }

}  // namespace fenchel::vle
