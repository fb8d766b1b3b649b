#include "kernels/cpu/row_hull.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/row_hull.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace fenchel::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Chain = RowHull::Chain;
using Storage = RowHull::Storage;

// Calls body(tag, i) on whole vectors, then on single lanes, so that nothing past `end` is touched.
template <class Body>
HWY_INLINE void for_each_vector(Index begin, Index end, Body body) {
  const hn::ScalableTag<double> wide;
  const auto lanes = static_cast<Index>(hn::Lanes(wide));
  Index i = begin;
  for (; i + lanes <= end; i += lanes) body(wide, i);
  for (; i < end; ++i) body(hn::CappedTag<double, 1>(), i);
}

HWY_INLINE void measure_slopes(const Chain chain) {
  chain.slope[0] = -infinity;
  for_each_vector(1, chain.count, [&](auto d, Index i) HWY_ATTR {
    const auto rise = hn::Sub(hn::LoadU(d, chain.f + i), hn::LoadU(d, chain.f + i - 1));
    const auto run = hn::Sub(hn::LoadU(d, chain.x + i), hn::LoadU(d, chain.x + i - 1));
    hn::StoreU(hn::Div(rise, run), d, chain.slope + i);
  });
  chain.slope[chain.count] = infinity;
}

// A point outside the domain fails this test, and never makes a neighbour fail it.
template <class D>
HWY_INLINE auto turns_up(D d, const Chain& chain, Index i) {
  return hn::Lt(hn::LoadU(d, chain.slope + i), hn::LoadU(d, chain.slope + i + 1));
}

HWY_INLINE Index count_reflex(const Chain chain) {
  Index convex = 0;
  for_each_vector(0, chain.count, [&](auto d, Index i) HWY_ATTR { convex += hn::CountTrue(d, turns_up(d, chain, i)); });
  return chain.count - convex;
}

HWY_INLINE bool is_spoiled(const Chain chain) {
  Index sound = 0;
  for_each_vector(0, chain.count, [&](auto d, Index i) HWY_ATTR {
    sound += hn::CountTrue(d, hn::Gt(hn::LoadU(d, chain.f + i), hn::Set(d, -infinity)));
  });
  return sound < chain.count;
}

HWY_INLINE Chain drop_reflex(const Chain chain, const Storage to) {
  Index kept = 0;
  for_each_vector(0, chain.count, [&](auto d, Index i) HWY_ATTR {
    const auto keep = turns_up(d, chain, i);
    if (to.position) hn::StoreU(hn::Compress(hn::LoadU(d, chain.position + i), keep), d, to.position + kept);
    hn::StoreU(hn::Compress(hn::LoadU(d, chain.x + i), keep), d, to.x + kept);
    hn::StoreU(hn::Compress(hn::LoadU(d, chain.f + i), keep), d, to.f + kept);
    kept += hn::CountTrue(d, keep);
  });
  return {.count = kept, .x = to.x, .f = to.f, .position = to.position, .slope = chain.slope};
}

// Andrew's monotone chain, in place, from the first reflex point on. Returns the number of vertices.
Index finish_with_stack(const Storage points, double* slope, Index count) {
  Index top = 0;
  while (slope[top] < slope[top + 1]) ++top;
  for (Index i = top + 1; i < count; ++i) {
    const double x = points.x[i];
    const double f = points.f[i];
    double rise = (f - points.f[top]) / (x - points.x[top]);
    while (rise <= slope[top] && top > 0) {
      --top;
      rise = (f - points.f[top]) / (x - points.x[top]);
    }
    ++top;
    points.x[top] = x;
    points.f[top] = f;
    slope[top] = rise;
    if (points.position) points.position[top] = points.position[i];
  }
  slope[top + 1] = infinity;
  return top + 1;
}

// Rounds that drop every reflex point at once have no branch to mispredict, and halve a noisy row each time. They
// would eat into a well by two points a round, so once reflex points are rare the stack takes over.
Chain build_hull(const Chain& row, const Storage& storage) {
  constexpr Index rare = 16;
  Chain chain = row;
  measure_slopes(chain);
  Index reflex = count_reflex(chain);
  if (reflex == 0 && std::isfinite(row.f[0])) return chain;
  if (is_spoiled(row)) return {.spoiled = true};
  if (row.count == 1) return {};
  do {
    chain = drop_reflex(chain, storage);
    measure_slopes(chain);
    reflex = count_reflex(chain);
  } while (reflex * rare > chain.count);
  if (reflex > 0) chain.count = finish_with_stack(storage, chain.slope, chain.count);
  return chain;
}

// A vector of slopes tries every vertex that is best for one of them. Vertices are broadcast, so nothing is gathered.
void merge_with_slopes(const Chain& chain, const double* slopes, Index count, bool negative, double* least) {
  const Chain hull = chain;
  const double sign = negative ? -1 : 1;
  Index k = 0;
  for_each_vector(0, count, [&](auto d, Index j) HWY_ATTR {
    const auto s = hn::LoadU(d, slopes + j);
    const double steepest = slopes[j + hn::Lanes(d) - 1];
    auto best = hn::NegMulAdd(s, hn::Set(d, hull.x[k]), hn::Set(d, hull.f[k]));
    while (hull.slope[k + 1] < steepest) {
      ++k;
      best = hn::Min(best, hn::NegMulAdd(s, hn::Set(d, hull.x[k]), hn::Set(d, hull.f[k])));
    }
    hn::StoreU(hn::MulAdd(best, hn::Set(d, sign), hn::Zero(d)), d, least + j);
  });
}

void find_maximisers(const Chain& chain, const double* slopes, Index count, std::int32_t* maximiser) {
  const Chain hull = chain;
  Index k = 0;
  for_each_vector(0, count, [&](auto d, Index j) HWY_ATTR {
    const auto s = hn::LoadU(d, slopes + j);
    const double steepest = slopes[j + hn::Lanes(d) - 1];
    auto best = hn::Set(d, hull.position[k]);
    while (hull.slope[k + 1] < steepest) {
      ++k;
      best = hn::IfThenElse(hn::Lt(hn::Set(d, hull.slope[k]), s), hn::Set(d, hull.position[k]), best);
    }
    const hn::Rebind<std::int32_t, decltype(d)> narrow;
    hn::StoreU(hn::DemoteTo(narrow, best), narrow, maximiser + j);
  });
}

}  // namespace
}  // namespace fenchel::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fenchel::cpu {

using namespace legendre;

HWY_EXPORT(build_hull);
HWY_EXPORT(merge_with_slopes);
HWY_EXPORT(find_maximisers);

RowHull::RowHull(const Rows& rows, bool with_positions) {
  const Index pitch = rows.length + 24;  // Keeps arrays whose length is a power of two out of each other's cache sets.
  memory_ = std::make_unique_for_overwrite<double[]>((with_positions ? 5 : 3) * pitch);
  const auto array = [&](int k) { return memory_.get() + k * pitch; };
  row_ = {.count = rows.length, .x = rows.x, .slope = array(0)};
  storage_ = {.x = array(1), .f = array(2), .position = with_positions ? array(3) : nullptr};
  if (with_positions) {
    std::iota(array(4), array(4) + rows.length, 0.0);
    row_.position = array(4);
  }
}

void RowHull::build(const double* f) {
  row_.f = f;
  hull_ = HWY_DYNAMIC_DISPATCH(build_hull)(row_, storage_);
}

void RowHull::conjugate(const double* slopes, Index count, bool negative, double* least,
                        std::int32_t* maximiser) const {
  if (hull_.count == 0) {
    std::fill_n(least, count, hull_.spoiled ? not_a_number : (negative ? -infinity : infinity));
    if (maximiser) std::fill_n(maximiser, count, nowhere);
    return;
  }
  HWY_DYNAMIC_DISPATCH(merge_with_slopes)(hull_, slopes, count, negative, least);
  if (maximiser) HWY_DYNAMIC_DISPATCH(find_maximisers)(hull_, slopes, count, maximiser);
}

void RowHull::edges(Edge* under) const {
  std::int32_t left = nowhere;
  for (Index k = 0; k < hull_.count; ++k) {
    const auto right = static_cast<std::int32_t>(hull_.position[k]);
    std::fill(under + left + 1, under + right, Edge{left, k == 0 ? nowhere : right});
    under[right] = {right, right};
    left = right;
  }
  std::fill(under + left + 1, under + row_.count, Edge{nowhere, nowhere});
}

HullEnds RowHull::ends() const {
  if (hull_.count == 0) return hull_.spoiled ? spoiled_ends : HullEnds{};
  return {hull_.x[0], hull_.x[hull_.count - 1], hull_.slope[1], hull_.slope[hull_.count - 1]};
}

}  // namespace fenchel::cpu
#endif
