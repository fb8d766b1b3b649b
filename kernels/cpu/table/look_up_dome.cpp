// States in the dome, by r(T) = 0 of pointwise/dome.hpp. Each stage is taken for a group of points before the next, so
// that their chains of dependent steps overlap. Each point's own piece of the curves is read a cache line at a time,
// and then transposed into lanes.
#include "kernels/cpu/table/look_up_dome.hpp"

#include <algorithm>
#include <bit>

#include "fenchel/pointwise/dome_lookup.hpp"
#include "fenchel/pointwise/saturation_outputs.hpp"
#include "kernels/common/table/dome_guide.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/table/look_up_dome.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

#include "kernels/cpu/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fenchel::cpu::HWY_NAMESPACE {
namespace {

using Piece = DomeGuide::Piece;
using Knots = DomeGuide::Knots;

constexpr int group_size = 32;

struct Group {
  alignas(64) double x[group_size], y[group_size], along[group_size], height[group_size];
  alignas(64) double residual[Piece::padded_terms][group_size];  ///< Of the tie line, as a polynomial in t.
  alignas(64) double t[group_size], T[group_size];
  alignas(64) double step[group_size];  ///< The size of the last, or inf if the residual did not rise there.
  alignas(64) double curves[group_size][Curve::count];
  const Piece* piece[group_size];
  Index point[group_size];
};

void load_inputs(const PointBatch& batch, const Index* points, Index count, Group& group) {
  for (int i = 0; i < group_size; ++i) {
    group.point[i] = points[std::min<Index>(i, count - 1)];
    group.x[i] = batch.x[group.point[i]];
    group.y[i] = batch.y[group.point[i]];
  }
  for (int i = 0; i < group_size; i += lane_count) {
    const detail::TieLinePoint<Lanes> point(batch.pair, Lanes::load(group.x + i), Lanes::load(group.y + i));
    point.along.store(group.along + i);
    point.height.store(group.height + i);
  }
}

Mask root_is_warmer(const Lanes& base, const Lanes& rate, const Lanes& from, const Lanes& along, const Lanes& height) {
  return base + rate * along <= height && from < along;
}

/// Stage 1 finds the piece of the curves that holds each root: first the set of knots, with a lane for each point, and
/// then within that set, with a lane for each knot.
void find_pieces(const DomeGuide& guide, Group& group) {
  alignas(64) std::uint64_t sets[group_size];
  for (int i = 0; i < group_size; i += lane_count) {
    const Lanes along = Lanes::load(group.along + i);
    const Lanes height = Lanes::load(group.height + i);
    Lanes set = 0.0;
    for (std::size_t k = 1; k < guide.knots.size(); ++k) {
      const Knots& first = guide.knots[k];
      set = select(root_is_warmer(first.base[0], first.rate[0], first.from[0], along, height), set + 1.0, set);
    }
    hn::Store(to_words(set), as_words, sets + i);
  }
  for (int i = 0; i < group_size; ++i) {
    const Knots& knots = guide.knots[sets[i]];
    Index colder = 0;
    for (int k = 0; k < Knots::count; k += lane_count) {
      colder += hn::CountTrue(Tag(), root_is_warmer(Lanes::load(knots.base + k), Lanes::load(knots.rate + k),
                                                    Lanes::load(knots.from + k), group.along[i], group.height[i])
                                         .raw);
    }
    // An infinite input lies above the padding too.
    const std::size_t piece = sets[i] * Knots::count + std::max<Index>(colder - 1, 0);
    group.piece[i] = &guide.pieces[std::min(piece, guide.pieces.size() - 1)];
  }
}

/// Stage 2 forms r on that piece, as a polynomial in t.
void form_residuals(Group& group) {
  for (int i = 0; i < group_size; i += lane_count) {
    FENCHEL_UNROLL
    for (int first = 0; first < Piece::line_terms; first += lane_count) {
      Lanes terms[lane_count];
      for (int lane = 0; lane < lane_count; ++lane) {
        const Piece& piece = *group.piece[i + lane];
        terms[lane] = Lanes::load(piece.base + first) + Lanes::load(piece.rate + first) * group.along[i + lane];
      }
      transpose(terms);
      if (first == 0) terms[0] = terms[0] - Lanes::load(group.height + i);
      for (int k = 0; k < lane_count && first + k < Piece::line_terms; ++k)
        terms[k].store(group.residual[first + k] + i);
    }
  }
}

Mask has_converged(const Lanes& step) { return step <= 2 * detail::dome_step_tolerance; }

/// A root can be just outside its piece, since the pieces meet only to within rounding. NaN gives the cold end.
Lanes within_piece(const Lanes& t) {
  constexpr double limit = 1 + detail::knot_slack;
  return select(t > -limit, select(t < limit, t, limit), -limit);
}

/// Stage 3 solves r = 0: Halley's step from the middle of the piece, then Newton's. A point that has converged stays
/// where it is, so that its answer does not depend on its neighbours.
void find_tie_lines(Group& group) {
  const auto term = [&](int k, int i) HWY_ATTR { return Lanes::load(group.residual[k] + i); };
  for (int i = 0; i < group_size; i += lane_count) {
    within_piece(term(0, i) * term(1, i) / (term(0, i) * term(2, i) - term(1, i) * term(1, i))).store(group.t + i);
    Lanes(infinity).store(group.step + i);
  }
  bool open = true;
  for (int steps = 0; open && steps < detail::most_dome_steps; ++steps) {
    open = false;
    for (int i = 0; i < group_size; i += lane_count) {
      const Lanes t = Lanes::load(group.t + i);
      Lanes slope = term(Piece::line_terms - 1, i);
      Lanes value = slope * t + term(Piece::line_terms - 2, i);
      FENCHEL_UNROLL
      for (int k = Piece::line_terms - 3; k >= 0; --k) {
        slope = slope * t + value;
        value = value * t + term(k, i);
      }
      const Lanes step = value / slope;
      const Lanes before = Lanes::load(group.step + i);
      const Lanes size = select(has_converged(before), before, select(slope > 0.0, fabs(step), infinity));
      select(has_converged(before), t, within_piece(t - step)).store(group.t + i);
      size.store(group.step + i);
      open |= any(!has_converged(size));
    }
  }
}

/// Stage 4 evaluates the curves at the root.
void evaluate_curves(Group& group) {
  for (int i = 0; i < group_size; ++i) {
    const Piece& piece = *group.piece[i];
    const Lanes t = group.t[i];
    for (int first = 0; first < Curve::count; first += lane_count) {
      Lanes sum = Lanes::load(piece.curves[saturation_terms - 1] + first);
      FENCHEL_UNROLL
      for (int k = saturation_terms - 2; k >= 0; --k) sum = sum * t + Lanes::load(piece.curves[k] + first);
      sum.store(group.curves[i] + first);
    }
    group.T[i] = piece.T_middle + piece.T_half_width * group.t[i];
  }
}

BasicCoexistence<Lanes> coexistence_of(const Group& group, int i) {
  BasicCoexistence<Lanes> at;
  at.T = Lanes::load(group.T + i);
  at.piece = -1;  // A state of second order does not ask.
  for (int first = 0; first < Curve::count; first += lane_count) {
    Lanes curves[lane_count];
    for (int lane = 0; lane < lane_count; ++lane) curves[lane] = Lanes::load(group.curves[i + lane] + first);
    transpose(curves);
    for (int k = 0; k < lane_count; ++k) at.curve[first + k].raw = curves[k].raw;
  }
  return at;
}

Mask within(const Interval& interval, const Lanes& x) { return interval.low <= x && x <= interval.high; }

/// Stage 5 applies the lever rule, and stores the outputs of the points that are inside the dome and the range.
void store_states(const TableView& table, const PointBatch& batch, const Group& group, int i) {
  const FluidView& fluid = table.fluid;
  const BasicCoexistence<Lanes> at = coexistence_of(group, i);
  const auto lever =
      detail::lever_on(at, fluid.equation.R, table.pair, Lanes::load(group.x + i), Lanes::load(group.y + i));
  const auto state = dome_state<2>(fluid.saturation, fluid.equation.R, at, lever.v, lever.Q);
  const Mask answered = has_converged(Lanes::load(group.step + i)) && lever.inside && within(fluid.range.T, state.T) &&
                        within(fluid.range.rho, state.rho) && within(fluid.range.p, at.curve[Curve::p]);
  std::uint8_t bits[8];
  hn::StoreMaskBits(Tag(), answered.raw, bits);
  const auto for_each_answered = [&](auto store) HWY_ATTR {
    if (bits[0] == (1U << lane_count) - 1) {
      for (int lane = 0; lane < lane_count; ++lane) store(lane, group.point[i + lane]);
      return;
    }
    for (unsigned rest = bits[0]; rest != 0; rest &= rest - 1) {
      store(std::countr_zero(rest), group.point[i + std::countr_zero(rest)]);
    }
  };
  for (int k = 0; k < batch.output_count; ++k) {
    const Quantity quantity = batch.outputs[k].quantity;
    if (table.slot(quantity) == TableView::is_x || table.slot(quantity) == TableView::is_y) continue;
    alignas(64) double values[lane_count];
    detail::property_of<0>(needs_saturation(quantity) ? Quantity::Q : quantity, state, true, true)
        .value()
        .store(values);
    if (needs_saturation(quantity)) {
      for_each_answered([&](int lane, Index /*point*/) {
        values[lane] = output_on_tie_line(fluid, quantity, group.T[i + lane], values[lane]);
      });
    }
    for_each_answered([&, results = batch.results[k]](int lane, Index point) { results[point] = values[lane]; });
  }
  for_each_answered([&](int lane, Index point) { batch.status[point] = status_of_tie_line(fluid, group.T[i + lane]); });
}

HWY_FLATTEN void look_up_wet_points(const TableView& table, const PointBatch& batch, const Index* points, Index count) {
  Group group;
  for (Index first = 0; first < count; first += group_size) {
    load_inputs(batch, points + first, count - first, group);
    find_pieces(*table.dome_guide, group);
    form_residuals(group);
    find_tie_lines(group);
    evaluate_curves(group);
    for (int i = 0; i < group_size && first + i < count; i += lane_count) store_states(table, batch, group, i);
  }
}

}  // namespace
}  // namespace fenchel::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fenchel::cpu {

HWY_EXPORT(look_up_wet_points);

void look_up_dome(const TableView& table, const PointBatch& batch, std::span<const Index> points) {
  HWY_DYNAMIC_DISPATCH(look_up_wet_points)(table, batch, points.data(), std::ssize(points));
}

}  // namespace fenchel::cpu
#endif
