// A lookup is a chain of dependent loads: column, band, tree, cell. Here each link is taken for a group of points
// before the next, in SIMD lanes, so that the chains overlap and no branch depends on a single point.
#include "kernels/cpu/table/look_up_cells.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstring>
#include <type_traits>
#include <utility>

#include "fenchel/pointwise/cell_lookup.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/table/look_up_cells.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include "kernels/cpu/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fenchel::cpu::HWY_NAMESPACE {
namespace {

// Lanes see the table's structs as 8-byte words, with the first member in the low bits.
static_assert(std::endian::native == std::endian::little);
static_assert(sizeof(Node) == 8 && sizeof(Column) == 16 && offsetof(Column, first_band) == 8 && sizeof(Band) % 8 == 0);

/// Enough points to keep the memory system busy, and few enough that their cells stay in the first-level cache.
constexpr int group_size = 32;

/// For each point of a group, a position in one of the table's arrays, counted in 8-byte words.
struct Positions {
  alignas(64) std::uint64_t words[group_size];

  void store(int i, const Lanes& where) { hn::Store(to_words(where), as_words, words + i); }

  /// For the vector of points from i, the word `offset` bytes past each one's position, which counts `stride` words.
  [[nodiscard]] Lanes gather(int i, const void* array, std::size_t offset = 0, std::size_t stride = 1) const {
    return Lanes(collect([&](int lane) {
      double value = 0;
      std::memcpy(&value, static_cast<const char*>(array) + offset + 8 * stride * words[i + lane], sizeof value);
      return value;
    }));
  }
};

/// What the stages find, in their order. Numbers that lanes compute with are doubles, which every target can multiply.
struct Group {
  const double* x;
  const double* y;
  Positions column;
  alignas(64) double u[group_size];
  alignas(64) double bands_left[group_size];  ///< Counting the one in hand; 0 for a point that is in no column.
  alignas(64) double band_word[group_size];   ///< `band` as a double.
  Positions band;
  alignas(64) double upper_edge[group_size];
  alignas(64) double v[group_size];
  Positions node;
  alignas(64) double cell[group_size];  ///< -1 for a point that no cell answers. On the way down, a node's index.
  alignas(64) double mark[group_size];  ///< The leaf's.
  Positions coefficients;
  double padded[2][group_size];  ///< The inputs of a group that is not full.
};

/// The integer of type T that lies `Offset` bytes into each word.
template <class T, std::size_t Offset>
Lanes field(const Lanes& words) {
  constexpr std::uint64_t range = 1ULL << 8 * sizeof(T);
  constexpr std::uint64_t sign = std::is_signed_v<T> ? range / 2 : 0;
  const Words bits = hn::And(hn::ShiftRight<8 * Offset>(hn::BitCast(as_words, words.raw)), word(range - 1));
  return to_lanes(hn::Xor(bits, word(sign))) - double{sign};
}

/// Calls step(i) on each vector in turn, and again on those for which it returns true.
template <class Step>
void repeat_while(Step step) {
  std::uint32_t open = 0;  // A bit at the first point of each vector.
  for (int i = 0; i < group_size; i += lane_count) open |= std::uint32_t{step(i)} << i;
  while (open != 0) {
    for (std::uint32_t rest = std::exchange(open, 0); rest != 0; rest &= rest - 1)
      open |= std::uint32_t{step(std::countr_zero(rest))} << std::countr_zero(rest);
  }
}

/// Stage 1 finds the column. A table has a few hundred columns at most, so counting the breaks below a point beats
/// bisecting them: first every sixteenth, for a vector of points at once, and then the sixteen that are left, for one
/// point at a time.
void find_columns(const TableView& table, Group& group) {
  constexpr int window = 16;
  const int stride = table.column_count < window ? 1 : window;
  for (int i = 0; i < group_size; i += lane_count) {
    const Lanes x = Lanes::load(group.x + i);
    Lanes start = 0.0;
    for (int k = stride; k < table.column_count; k += stride)
      start = select(Lanes(table.breaks[k]) <= x, start + stride, start);
    group.column.store(i, Lanes(hn::Min(start.raw, Lanes(table.column_count - stride).raw)));
  }
  for (int i = 0; stride > 1 && i < group_size; ++i) {
    const double* breaks = table.breaks + group.column.words[i];
    std::uint64_t below = 0;
    for (int k = 0; k < window; k += lane_count)
      below += hn::CountTrue(Tag(), (Lanes::load(breaks + k) <= group.x[i]).raw);
    group.column.words[i] += std::max<std::uint64_t>(below, 1) - 1;
  }
}

constexpr double band_words = double{sizeof(Band)} / 8;

/// Stage 2 finds u, and the column's first band.
void enter_columns(const TableView& table, Group& group) {
  for (int i = 0; i < group_size; i += lane_count) {
    const Lanes u =
        (Lanes::load(group.x + i) - group.column.gather(i, table.breaks)) * group.column.gather(i, table.columns, 0, 2);
    const Lanes counts = group.column.gather(i, table.columns, offsetof(Column, first_band), 2);
    const Lanes bands = field<std::int32_t, 4>(counts);
    const Mask held = bands > 0.0 && Lanes(0.0) <= u && u <= 1.0;
    const Lanes band = select(held, field<std::int32_t, 0>(counts) * band_words, 0.0);
    select(held, u, 0.0).store(group.u + i);
    select(held, bands, 0.0).store(group.bands_left + i);
    band.store(group.band_word + i);
    group.band.store(i, band);
  }
}

Lanes edge_at(const TableView& table, std::size_t edge, const Group& group, int i) {
  const double* terms = reinterpret_cast<const double*>(table.bands) + edge / 8;
  const Lanes t = Lanes::load(group.u + i) * 2.0 - 1.0;
  Lanes sum = 0.0;
  for (int first = Edge::terms - lane_count; first >= 0; first -= lane_count) {
    Lanes square[lane_count];
    for (int lane = 0; lane < lane_count; ++lane)
      square[lane] = Lanes::load(terms + group.band.words[i + lane] + first);
    transpose(square);
    for (int k = lane_count - 1; k >= 0; --k) sum = sum * t + square[k];
  }
  return sum;
}

/// Stage 3 finds the first band whose upper edge is above the point, or the last.
void find_bands(const TableView& table, Group& group) {
  repeat_while([&](int i) HWY_ATTR {
    const Lanes upper = edge_at(table, offsetof(Band, upper), group, i);
    const Lanes left = Lanes::load(group.bands_left + i);
    const Mask moving = Lanes::load(group.y + i) > upper && left > 1.0;
    const Lanes band = Lanes::load(group.band_word + i) + select(moving, band_words, 0.0);
    upper.store(group.upper_edge + i);
    (left - select(moving, 1.0, 0.0)).store(group.bands_left + i);
    band.store(group.band_word + i);
    group.band.store(i, band);
    return any(moving);
  });
}

/// Stage 4 finds v, and the root of the band's tree. It drops a point that is within an edge's error of that edge.
void enter_bands(const TableView& table, Group& group) {
  for (int i = 0; i < group_size; i += lane_count) {
    const auto guard = [&](std::size_t edge)
                           HWY_ATTR { return group.band.gather(i, table.bands, edge + offsetof(Edge, guard)); };
    const Lanes y = Lanes::load(group.y + i);
    const Lanes upper = Lanes::load(group.upper_edge + i);
    const Lanes lower = edge_at(table, offsetof(Band, lower), group, i);
    const Mask held = Lanes::load(group.bands_left + i) > 0.0 && y - lower > guard(offsetof(Band, lower)) &&
                      upper - y > guard(offsetof(Band, upper));
    const Lanes root = field<std::int32_t, 0>(group.band.gather(i, table.bands, offsetof(Band, root)));
    select(held, (y - lower) / (upper - lower), 0.0).store(group.v + i);
    select(held, root, -1.0).store(group.cell + i);
    group.node.store(i, select(held, root, 0.0));
  }
}

/// Stage 5 walks down the tree, rescaling u and v to each node. It drops a point in a marked cell.
void find_cells(const TableView& table, Group& group) {
  const auto enter = [](double* coordinate, const Lanes& parts) HWY_ATTR {
    const Lanes scaled = Lanes::load(coordinate) * parts;
    const Lanes part(hn::Min(hn::Floor(scaled.raw), (parts - 1.0).raw));
    (scaled - part).store(coordinate);
    return part;
  };
  repeat_while([&](int i) HWY_ATTR {
    const Lanes node = group.node.gather(i, table.nodes);
    const Lanes number = field<std::int32_t, 0>(node);
    const Lanes parts_u = field<std::uint16_t, offsetof(Node, parts_u)>(node);
    const Lanes parts_v = field<std::uint16_t, offsetof(Node, parts_v)>(node);
    const Mask held = Lanes(0.0) <= Lanes::load(group.cell + i);
    const Mask inner = held && parts_u > 0.0;
    const Lanes child = number + enter(group.u + i, select(inner, parts_u, 1.0)) * parts_v +
                        enter(group.v + i, select(inner, parts_v, 1.0));
    const auto moves = hn::RebindMask(as_words, inner.raw);
    hn::Store(hn::IfThenElse(moves, to_words(child), hn::Load(as_words, group.node.words + i)), as_words,
              group.node.words + i);
    const Mask marked = parts_v > double{Node::plain} && parts_v < double{Node::near_a_line};
    select(held && (inner || !marked), number, -1.0).store(group.cell + i);
    parts_v.store(group.mark + i);
    return any(inner);
  });
}

/// The outputs of a batch that come from a bicubic.
struct Stored {
  int count = 0;
  int slots[PointBatch::most_outputs];
  double* results[PointBatch::most_outputs];
};

constexpr int bicubic_words = sizeof(Bicubic) / 8;

const double* coefficients(const TableView& table, const Group& group, int point, int slot) {
  return reinterpret_cast<const double*>(table.cells + slot) + group.coefficients.words[point];
}

void prefetch_cells(const TableView& table, const Stored& stored, const Group& group) {
  for (int k = 0; k < stored.count; ++k) {
    for (int i = 0; i < group_size; ++i) {
      hwy::Prefetch(coefficients(table, group, i, stored.slots[k]));
      hwy::Prefetch(coefficients(table, group, i, stored.slots[k]) + 8);
    }
  }
}

/// Stage 6 evaluates the bicubics, for one vector of points or the `count` that are left. A bicubic's terms lie across
/// the lanes, so the powers of u and v are transposed to match, once for all outputs, and the sums are transposed back.
void evaluate(const TableView& table, const Stored& stored, const Group& group, int i, Index point, int count) {
  const Mask answered = Lanes(0.0) <= Lanes::load(group.cell + i);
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
      (any(!answered) ? select(answered, sum, Lanes::load(results)) : sum).store(results);
      continue;
    }
    double last[lane_count] = {};
    std::copy_n(results, count, last);
    select(answered, sum, Lanes::load(last)).store(last);
    std::copy_n(last, count, results);
  }
}

/// Stage 7, for the few points that are near a fitted line, or for all if some outputs are derived.
void finish_points(const TableView& table, const PointBatch& batch, bool derived, const Group& group, Index first,
                   int count) {
  for (int start = 0; start < count; start += lane_count) {
    if (!derived && !any(Lanes::load(group.mark + start) > double{Node::marked})) continue;
    for (int i = start; i < std::min(start + lane_count, count); ++i) {
      if (group.cell[i] < 0 || (!derived && group.mark[i] != double{Node::near_a_line})) continue;
      const CellPlace<double> place{Site::cell, static_cast<std::int32_t>(group.cell[i]), group.u[i], group.v[i]};
      ResultWriter emit{batch, first + i};
      batch.status[first + i] = detail::finish_in_cell(table, place, group.x[i], group.y[i], batch.outputs,
                                                       derived ? batch.output_count : 0, emit);
    }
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
  enter_columns(table, group);
  find_bands(table, group);
  enter_bands(table, group);
  find_cells(table, group);
  for (int i = 0; table.fold.rho_low < infinity && i < group_size; ++i) {
    if (table.fold.holds(group.x[i], group.y[i])) group.cell[i] = -1;
  }
  for (int i = 0; i < group_size; i += lane_count) {
    const Lanes cell = Lanes::load(group.cell + i);
    group.coefficients.store(i, select(cell > 0.0, cell, 0.0) * (table.slot_count * bicubic_words));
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

  const bool derived = detail::has_derived(table, batch.outputs, batch.output_count);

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
    for (int i = 0; i < count; ++i) status[i] = group.cell[i] >= 0 ? Status::ok : status[i];
    finish_points(table, batch, derived, group, first, count);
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
