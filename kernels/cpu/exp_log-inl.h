// The exponential and the logarithm of Lanes. Highway compiles this header once for each target.
#if defined(FENCHEL_CPU_EXP_LOG_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FENCHEL_CPU_EXP_LOG_INL_H
#undef FENCHEL_CPU_EXP_LOG_INL_H
#else
#define FENCHEL_CPU_EXP_LOG_INL_H
#endif

#include <hwy/contrib/math/math-inl.h>

#include <numbers>

#include "kernels/cpu/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fenchel::cpu::HWY_NAMESPACE {

/// For positive numbers only.
inline Lanes log(const Lanes& a) { return Lanes(hn::Log(Tag(), a.raw)); }

template <int N>
inline constexpr double factorial = N * factorial<N - 1>;
template <>
inline constexpr double factorial<0> = 1;

/// The terms of exp(r) from r^First on, Count of them, over r^First. Split in halves, so that the processor can work
/// on them side by side; `squares` holds r, r², r⁴ and r⁸.
template <int First, int Count, int Level = 3>
inline Lanes exponential_series(const Lanes (&squares)[4]) {
  if constexpr (Count == 1) {
    return 1 / factorial<First>;
  } else if constexpr (constexpr int half = 1 << Level; Count <= half) {
    return exponential_series<First, Count, Level - 1>(squares);
  } else {
    return exponential_series<First, half, Level>(squares) +
           squares[Level] * exponential_series<First + half, Count - half, Level>(squares);
  }
}

/// Within an ulp or so from -300 to 700, and constant beyond. The floor keeps products of negligible terms clear of
/// the subnormal numbers, which are very slow. Highway's own covers those, and takes twice the instructions for it.
inline Lanes exp(const Lanes& a) {
  constexpr double rounder = 0x1.8p52;  // Added to a number, it leaves the nearest integer in the lowest bits.
  constexpr double ln2_head = 0x1.62e42feep-1;
  constexpr double ln2_tail = 0x1.a39ef35793c76p-33;
  const Lanes x(hn::Min(hn::Max(a.raw, hn::Set(Tag(), -300.0)), hn::Set(Tag(), 700.0)));
  const Lanes rounded = x * std::numbers::log2e + rounder;
  const Lanes doublings = rounded - rounder;
  const Lanes r = x - doublings * ln2_head - doublings * ln2_tail;
  const Lanes r2 = r * r;
  const Lanes r4 = r2 * r2;
  const Lanes near_one = 1.0 + (r + r2 * exponential_series<2, 12>({r, r2, r4, r4 * r4}));
  const auto exponent = hn::ShiftLeft<52>(hn::BitCast(as_words, rounded.raw));
  return Lanes(hn::BitCast(Tag(), hn::Add(hn::BitCast(as_words, near_one.raw), exponent)));
}

}  // namespace fenchel::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
