// A lookup is a chain of dependent loads: column, band, tree, cell. Here each link is taken for a group of points
// before the next, in SIMD lanes, so that the chains overlap and no branch depends on a single point.
#include "kernels/cpu/look_up_cells.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/look_up_cells.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include "kernels/cpu/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fenchel::cpu::HWY_NAMESPACE {
namespace {

constexpr Tag reals;
constexpr hn::RebindToSigned<Tag> words;
using Reals = hn::Vec<Tag>;

// Lanes see the table's structs as 8-byte words, with the first member in the low bits.
static_assert(std::endian::native == std::endian::little);
static_assert(sizeof(Node) == 8 && sizeof(Column) == 16 && offsetof(Column, first_band) == 8 && sizeof(Band) % 8 == 0);

/// Enough points to keep the memory system busy, and few enough that their cells stay in the first-level cache.
constexpr int group_size = 32;

/// Indices are held as doubles, which every target can multiply.
struct Group {
  const double* x;
  const double* y;
  alignas(64) double u[group_size], v[group_size];
  alignas(64) double index[group_size];  ///< In turn the column, the tree's node and the cell; -1 for a point left out.
  alignas(64) std::int64_t first_word[group_size];  ///< Of the cell, or of any cell for a point left out.
  double padded[2][group_size];                     ///< The inputs of a group that is not full.
};

/// Positions in an array of 8-byte words, one for each lane.
struct Places {
  alignas(64) std::int64_t word[lane_count];
};

Places whole(Reals index) {
  Places places;
  hn::Store(hn::ConvertTo(words, index), words, places.word);
  return places;
}

template <class T>
Reals gather(const T* array, std::size_t offset, const Places& places) {
  return collect([&](int lane) {
    double word = 0;
    std::memcpy(&word, reinterpret_cast<const char*>(array) + offset + 8 * places.word[lane], sizeof word);
    return word;
  });
}

/// The `Bits` bits from bit `From` of each word, as a signed number.
template <int From, int Bits>
Reals field(Reals word) {
  return hn::ConvertTo(reals, hn::ShiftRight<64 - Bits>(hn::ShiftLeft<64 - From - Bits>(hn::BitCast(words, word))));
}

/// A sheet has a few hundred columns at most, so counting the breaks below a point beats bisecting them: first every
/// sixteenth, for a vector of points at once, and then the sixteen that are left, for one point at a time.
void find_columns(const TableView& table, Group& group) {
  constexpr int window = 16;
  const int stride = table.column_count < window ? 1 : window;
  for (int i = 0; i < group_size; i += lane_count) {
    const Lanes x = Lanes::load(group.x + i);
    Lanes start = 0.0;
    for (int k = stride; k < table.column_count; k += stride)
      start = either(Lanes(table.breaks[k]) <= x, start + stride, start);
    hn::Store(hn::Min(start.raw, hn::Set(reals, table.column_count - stride)), reals, group.index + i);
  }
  for (int i = 0; stride > 1 && i < group_size; ++i) {
    const auto start = static_cast<Index>(group.index[i]);
    Index below = 0;
    for (int k = 0; k < window; k += lane_count)
      below += hn::CountTrue(reals, (Lanes::load(table.breaks + start + k) <= group.x[i]).raw);
    group.index[i] = static_cast<double>(start + std::max<Index>(below, 1) - 1);
  }
}

Reals edge_at(const TableView& table, std::size_t edge, const Places& band, Reals t) {
  const double* terms = reinterpret_cast<const double*>(table.bands) + edge / 8;
  Lanes sum = 0.0;
  for (int first = Edge::terms - lane_count; first >= 0; first -= lane_count) {
    Lanes square[lane_count];
    for (int lane = 0; lane < lane_count; ++lane) square[lane] = Lanes::load(terms + band.word[lane] + first);
    transpose(square);
    for (int k = lane_count - 1; k >= 0; --k) sum = sum * Lanes(t) + square[k];
  }
  return sum.raw;
}

void find_bands(const TableView& table, Group& group) {
  const Reals one = hn::Set(reals, 1);
  const Reals band_words = hn::Set(reals, double{sizeof(Band)} / 8);
  for (int i = 0; i < group_size; i += lane_count) {
    const Reals y = hn::LoadU(reals, group.y + i);
    const Reals number = hn::Load(reals, group.index + i);
    const Places index = whole(number);
    const Places column = whole(hn::Add(number, number));
    const Reals u = hn::Mul(hn::Sub(hn::LoadU(reals, group.x + i), gather(table.breaks, 0, index)),
                            gather(table.columns, 0, column));
    const Reals t = hn::Sub(hn::Add(u, u), one);
    const Reals counts = gather(table.columns, offsetof(Column, first_band), column);
    Reals bands_left = field<32, 32>(counts);
    auto held = hn::And(hn::Gt(bands_left, hn::Zero(reals)), hn::Le(hn::Abs(t), one));

    // The first band whose upper edge is above the point, or the last.
    Reals band = hn::IfThenElseZero(held, hn::Mul(field<0, 32>(counts), band_words));
    Reals upper = edge_at(table, offsetof(Band, upper), whole(band), t);
    while (true) {
      const auto moving = hn::And(held, hn::And(hn::Gt(y, upper), hn::Gt(bands_left, one)));
      if (hn::AllFalse(reals, moving)) break;
      band = hn::Add(band, hn::IfThenElseZero(moving, band_words));
      bands_left = hn::Sub(bands_left, one);
      upper = edge_at(table, offsetof(Band, upper), whole(band), t);
    }
    const Places chosen = whole(band);
    const Reals lower = edge_at(table, offsetof(Band, lower), chosen, t);
    const Reals above = hn::Sub(y, lower);
    held = hn::And(held, hn::Gt(above, gather(table.bands, offsetof(Band, lower) + offsetof(Edge, guard), chosen)));
    held = hn::And(
        held, hn::Gt(hn::Sub(upper, y), gather(table.bands, offsetof(Band, upper) + offsetof(Edge, guard), chosen)));

    const Reals root = field<0, 32>(gather(table.bands, offsetof(Band, root), chosen));
    hn::Store(hn::IfThenElse(held, root, hn::Neg(one)), reals, group.index + i);
    hn::Store(hn::IfThenElseZero(held, u), reals, group.u + i);
    hn::Store(hn::IfThenElseZero(held, hn::Div(above, hn::Sub(upper, lower))), reals, group.v + i);
  }
}

void find_cells(const TableView& table, Group& group) {
  const Reals zero = hn::Zero(reals);
  const Reals one = hn::Set(reals, 1);
  const auto node_at = [&](Reals index) HWY_ATTR { return gather(table.nodes, 0, whole(hn::Max(index, zero))); };
  const auto enter = [&](double* coordinate, Reals parts) HWY_ATTR {
    const Reals scaled = hn::Mul(hn::Load(reals, coordinate), parts);
    const Reals part = hn::Min(hn::Floor(scaled), hn::Sub(parts, one));
    hn::Store(hn::Sub(scaled, part), reals, coordinate);
    return part;
  };
  std::uint32_t descending = 0;  // A bit at the first point of each vector that has not reached its cells.
  for (int i = 0; i < group_size; i += lane_count) descending |= 1U << i;
  while (descending != 0) {
    for (std::uint32_t rest = descending; rest != 0; rest &= rest - 1) {
      const int i = std::countr_zero(rest);
      const Reals index = hn::Load(reals, group.index + i);
      const Reals node = node_at(index);
      const Reals parts_u = field<32, 16>(node);
      const auto inner = hn::And(hn::Gt(parts_u, zero), hn::Ge(index, zero));
      if (hn::AllFalse(reals, inner)) {
        const auto usable = hn::And(hn::Ge(index, zero), hn::Eq(field<48, 16>(node), zero));
        hn::Store(hn::IfThenElse(usable, field<0, 32>(node), hn::Neg(one)), reals, group.index + i);
        descending &= ~(1U << i);
        continue;
      }
      const Reals parts_v = hn::IfThenElse(inner, field<48, 16>(node), one);
      const Reals child =
          hn::MulAdd(enter(group.u + i, hn::IfThenElse(inner, parts_u, one)), parts_v, enter(group.v + i, parts_v));
      hn::Store(hn::IfThenElse(inner, hn::Add(field<0, 32>(node), child), index), reals, group.index + i);
    }
  }
}

/// The outputs of a batch that come from a bicubic.
struct Stored {
  int count = 0;
  int slots[PointBatch::most_outputs];
  double* results[PointBatch::most_outputs];
};

constexpr int bicubic_words = sizeof(Bicubic) / 8;

const double* coefficients(const TableView& table, const Group& group, int point, int slot) {
  return reinterpret_cast<const double*>(table.cells + slot) + group.first_word[point];
}

void prefetch_cells(const TableView& table, const Stored& stored, const Group& group) {
  for (int k = 0; k < stored.count; ++k) {
    for (int i = 0; i < group_size; ++i) {
      hwy::Prefetch(coefficients(table, group, i, stored.slots[k]));
      hwy::Prefetch(coefficients(table, group, i, stored.slots[k]) + 8);
    }
  }
}

/// One vector of points, or the `count` that are left. A bicubic's terms lie across the lanes, so the powers of u and v
/// are turned to match, once for all outputs, and the sums of all the points are turned back together.
void evaluate(const TableView& table, const Stored& stored, const Group& group, int i, Index point, int count) {
  const Flags answered = Lanes(0.0) <= Lanes::load(group.index + i);
  if (!any(answered)) return;
  constexpr int half = bicubic_words / 2;  // The second half has the powers of the first, times u^2.
  const Lanes u = Lanes::load(group.u + i);
  const Lanes v = Lanes::load(group.v + i);
  alignas(64) double u_squared[lane_count];
  (u * u).store(u_squared);
  const Lanes of_v[] = {1.0, v, v * v, v * v * v};
  Lanes powers[half / lane_count][lane_count];
  for (int term = 0; term < half; ++term)
    powers[term / lane_count][term % lane_count] = term < 4 ? of_v[term] : u * of_v[term - 4];
  for (auto& square : powers) transpose(square);

  for (int k = 0; k < stored.count; ++k) {
    Lanes sums[lane_count];
    for (int lane = 0; lane < lane_count; ++lane) {
      const double* c = coefficients(table, group, i + lane, stored.slots[k]);
      for (int term = 0; term < half; term += lane_count) {
        const Lanes part =
            (Lanes::load(c + half + term) * u_squared[lane] + Lanes::load(c + term)) * powers[term / lane_count][lane];
        sums[lane] = term == 0 ? part : sums[lane] + part;
      }
    }
    const Lanes sum = sum_of_each(sums);
    double* results = stored.results[k] + point;
    if (count >= lane_count) {
      (any(!answered) ? either(answered, sum, Lanes::load(results)) : sum).store(results);
      continue;
    }
    double last[lane_count] = {};
    std::copy_n(results, count, last);
    either(answered, sum, Lanes::load(last)).store(last);
    std::copy_n(last, count, results);
  }
}

void locate_group(const TableView& table, const PointBatch& batch, Index first, Index last, Group& group) {
  const auto inputs = [&](const double* all, double (&padded)[group_size]) -> const double* {
    if (last - first >= group_size) return all + first;
    std::fill(std::copy(all + first, all + last, padded), std::end(padded), not_a_number);
    return padded;
  };
  group.x = inputs(batch.x, group.padded[0]);
  group.y = inputs(batch.y, group.padded[1]);
  find_columns(table, group);
  find_bands(table, group);
  find_cells(table, group);
  for (int i = 0; table.fold.rho_low < infinity && i < group_size; ++i) {
    if (table.fold.holds(group.x[i], group.y[i])) group.index[i] = -1;
  }
  const Reals cell_words = hn::Set(reals, table.slot_count * bicubic_words);
  for (int i = 0; i < group_size; i += lane_count) {
    const Reals cell = hn::Max(hn::Load(reals, group.index + i), hn::Zero(reals));
    hn::Store(hn::ConvertTo(words, hn::Mul(cell, cell_words)), words, group.first_word + i);
  }
}

HWY_FLATTEN void look_up_groups(const TableView& table, const PointBatch& batch, Index first, Index last) {
  Stored stored;
  for (int k = 0; k < batch.output_count; ++k) {
    const int slot = table.slot(batch.outputs[k].quantity);
    if (slot < 0) continue;
    stored.slots[stored.count] = slot;
    stored.results[stored.count++] = batch.results[k];
  }

  // One group is located while the cells of the one before are on their way from memory.
  Group groups[2];
  locate_group(table, batch, first, last, groups[0]);
  for (int turn = 0; first < last; first += group_size, turn ^= 1) {
    const Group& group = groups[turn];
    prefetch_cells(table, stored, group);
    if (first + group_size < last) locate_group(table, batch, first + group_size, last, groups[turn ^ 1]);
    const int count = std::min<Index>(group_size, last - first);
    for (int i = 0; i < count; i += lane_count) evaluate(table, stored, group, i, first + i, count - i);
    Status* status = batch.status + first;
    for (int i = 0; i < count; ++i) status[i] = group.index[i] >= 0 ? Status::ok : status[i];
  }
}

}  // namespace
}  // namespace fenchel::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fenchel::cpu {

HWY_EXPORT(look_up_groups);

void look_up_cells(const TableView& table, const PointBatch& batch, Index first, Index last) {
  HWY_DYNAMIC_DISPATCH(look_up_groups)(table, batch, first, last);
}

}  // namespace fenchel::cpu
#endif
