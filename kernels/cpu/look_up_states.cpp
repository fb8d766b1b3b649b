#include "fenchel/pointwise/lookup.hpp"
#include "kernels/cpu/blocks.hpp"
#include "kernels/table.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/look_up_states.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include "kernels/cpu/look_up_plain-inl.hpp"

#if HWY_ONCE
namespace fenchel::cpu {
namespace {

HWY_EXPORT(look_up_plain);

/// Everything that look_up_plain leaves alone.
template <class Wanted>
void look_up_point(const TableView& table, const PointBatch& batch, const Wanted* wanted, Index i) {
  double values[PointBatch::most_outputs];
  batch.status[i] =
      lookup(table, batch.x[i], batch.y[i], wanted, batch.output_count, values, {batch.phase, batch.clamp});
  for (int k = 0; k < batch.output_count; ++k) batch.results[k][i] = values[k];
}

}  // namespace

void look_up_states(const Execution& execution, const TableView& table, const PointBatch& batch) {
  const QuantityList list(batch);
  const bool derivatives = batch.has_derivatives();
  const auto plain = &HWY_DYNAMIC_DISPATCH(look_up_plain);
  for_each_block(execution, batch.count, 2048, [&](Index first, Index last) {
    if (derivatives) {
      for (Index i = first; i < last; ++i) look_up_point(table, batch, batch.outputs, i);
      return;
    }
    (*plain)(table, batch, list.quantities, first, last);
    for (Index i = first; i < last; ++i) {
      if (detail::unfinished(batch.status[i], {batch.phase, batch.clamp}))
        look_up_point(table, batch, list.quantities, i);
    }
  });
}

}  // namespace fenchel::cpu
#endif
