#pragma once

#include "fenchel/flash_batch.hpp"

/// A batch's arrays, listed once for whatever cuts, copies or allocates them. `visit(pointer, width)` gets a reference
/// to each pointer that is not null, and that array's entries for a feed, with n components and room for m phases.
namespace fenchel::flash {

void for_each_input(FlashBatch& batch, Index n, Index m, auto&& visit) {
  const auto each = [&](Index width, auto&... arrays) { ((arrays != nullptr ? visit(arrays, width) : void()), ...); };
  FlashStart& start = batch.start;
  each(1, batch.T, batch.first.each, batch.second.each, start.phases, start.T, start.p);
  each(n, batch.z);
  each(m, start.amount, start.density);
  each(m * n, start.x);
}

void for_each_result(FlashBatch& batch, Index n, Index m, auto&& visit) {
  const auto each = [&](Index width, auto&... arrays) { ((arrays != nullptr ? visit(arrays, width) : void()), ...); };
  BulkState& bulk = batch.bulk;
  each(1, batch.phases, batch.G, batch.margin, batch.iterations, batch.status);
  each(1, bulk.T, bulk.p, bulk.rho, bulk.e, bulk.h, bulk.s, bulk.c);
  each(m, batch.amount, batch.kind, batch.Z, batch.density);
  each(m * n, batch.x);
}

/// The `count` feeds from `first` on.
inline FlashBatch piece_of(FlashBatch batch, Index n, Index m, Index first, Index count) {
  const auto skip = [&](auto*& array, Index width) { array += first * width; };
  for_each_input(batch, n, m, skip);
  for_each_result(batch, n, m, skip);
  batch.count = count;
  return batch;
}

}  // namespace fenchel::flash
