#pragma once

#include "fenchel/pointwise/error_scale.hpp"
#include "fenchel/pointwise/outputs.hpp"
#include "fenchel/pointwise/table_view.hpp"

/// The per-element arithmetic of building a table: where a cell is sampled, its bicubic, and its error.
namespace fenchel {

/// A rectangle of a band's unit square.
struct CellJob {
  std::int32_t band;
  double x_low, x_width;  ///< Of the band's column.
  double u = 0, du = 1, v = 0, dv = 1;
  bool close = false;  ///< Whether `rho` and `T` are better seeds than the fluid's own.
  Bicubic rho{}, T{};  ///< The fit of the cell that it is a part of, or zero.
};

/// Replaces the coefficients of a cubic in t, `stride` apart, by those in (t - from) / width.
inline void narrow_cubic(double* c, int stride, double from, double width) {
  for (int lowest = 0; lowest < 3; ++lowest) {
    for (int k = 2; k >= lowest; --k) c[k * stride] += from * c[(k + 1) * stride];
  }
  double power = 1;
  for (int k = 1; k < 4; ++k) c[k * stride] *= power *= width;
}

/// The job of a node's child `k`.
inline CellJob part_of(CellJob job, const Node& node, int k) {
  const int i = k / node.parts_v;
  const int j = k % node.parts_v;
  job.du /= node.parts_u;
  job.dv /= node.parts_v;
  job.u += i * job.du;
  job.v += j * job.dv;
  const double width[] = {1.0 / node.parts_u, 1.0 / node.parts_v};
  for (Bicubic* seed : {&job.rho, &job.T}) {
    for (int row = 0; row < 4; ++row) narrow_cubic(seed->c + row, 4, i * width[0], width[0]);
    for (int row = 0; row < 4; ++row) narrow_cubic(seed->c + 4 * row, 1, j * width[1], width[1]);
  }
  return job;
}

inline constexpr int most_stored_quantities =
    quantity_count - std::popcount(detail::quantities_of_order<DerivativeOrder::curves> |
                                   detail::quantities_of_order<DerivativeOrder::saturated_phase>);

/// What all the cells of one pair share.
struct CellPlan {
  FluidView fluid;
  Pair pair;
  int slot_count;
  Quantity quantities[most_stored_quantities];
};

/// Scaled errors of one bicubic; infinite if the equation gave no value at some sample.
struct CellError {
  double along_u;  ///< The part that dividing in u reduces.
  double along_v;
  double inside;  ///< The largest where both act.

  double unscaled[3];  ///< The same three, in the quantity's own unit.
  double sound_speed;  ///< m/s, at one sample. It sets the scales of the errors of derivatives.
};

/// The first 16 samples are the nodes, and the rest the checks: six between nodes in u alone, six in v alone, four in
/// both. That fills a warp.
inline constexpr int cell_nodes = 16;
inline constexpr int cell_samples = 32;

/// Nodes lie at 0, this, its complement and 1. That makes the three humps of a cubic's error equally high, and the
/// checks sit on top of them.
inline constexpr double inner_node = 0.29289321881345248;  // 1 - sqrt(1/2)
inline constexpr double outer_hump = 0.11731656763491023;  // (1 - sqrt(2 - sqrt(2))) / 2

struct UnitPoint {
  double u, v;
};

FENCHEL_INLINE UnitPoint sample_point(int sample) {
  const auto node = [](int i) { return i == 0 ? 0 : i == 1 ? inner_node : i == 2 ? 1 - inner_node : 1; };
  const auto hump = [](int i) { return i == 0 ? outer_hump : i == 1 ? 1 - outer_hump : 0.5; };
  const int check = sample - cell_nodes;
  if (check < 0) return {node(sample / 4), node(sample % 4)};
  if (check < 6) return {hump(check / 2), static_cast<double>(check % 2)};
  if (check < 12) return {static_cast<double>(check % 2), hump(check / 2 - 3)};
  return {hump(check / 2 - 6), hump(check % 2)};
}

struct Inputs {
  double x, y;
};

FENCHEL_INLINE Inputs inputs_at(const CellJob& job, const Band& band, UnitPoint point) {
  const double u = job.u + point.u * job.du;
  const double v = job.v + point.v * job.dv;
  return {job.x_low + u * job.x_width, (1 - v) * edge_at(band.lower, u) + v * edge_at(band.upper, u)};
}

FENCHEL_INLINE Seed seed_at(const CellJob& job, UnitPoint point) {
  return {bicubic_at(job.rho, point.u, point.v), bicubic_at(job.T, point.u, point.v)};
}

FENCHEL_INLINE Seed close_seed_at(const CellJob& job, UnitPoint point) {
  return job.close ? seed_at(job, point) : Seed{};
}

/// One quantity at the samples of one cell.
struct CellSamples {
  double values[cell_samples];
  double scales[cell_samples - cell_nodes];
  double sound_speed;
};

/// Files one solved sample under each slot.
FENCHEL_INLINE void record_sample(const CellPlan& plan, const Solution& solution, Inputs inputs, int sample,
                                  CellSamples* slots) {
  emit_outputs(plan.fluid, solution, plan.pair, inputs.x, inputs.y, plan.quantities, plan.slot_count,
               [&](int slot, double value) {
                 slots[slot].values[sample] = value;
                 if (sample < cell_nodes) return;
                 slots[slot].scales[sample - cell_nodes] = error_scale(plan.quantities[slot], value, solution.state);
                 if (sample == cell_samples - 1) slots[slot].sound_speed = value_of(Quantity::c, solution.state);
               });
}

/// Replaces four values at the nodes, `stride` apart, by the coefficients of the cubic through them, by Newton's
/// divided differences.
FENCHEL_INLINE void fit_cubic(double* f, int stride) {
  constexpr double a = inner_node;
  constexpr double b = 1 - inner_node;
  const double first[] = {(f[stride] - f[0]) * (1 / a), (f[2 * stride] - f[stride]) * (1 / (b - a)),
                          (f[3 * stride] - f[2 * stride]) * (1 / a)};
  const double second[] = {(first[1] - first[0]) * (1 / b), (first[2] - first[1]) * (1 / b)};
  const double third = second[1] - second[0];
  f[stride] = first[0] - a * second[0] + a * b * third;
  f[2 * stride] = second[0] - third;
  f[3 * stride] = third;
}

FENCHEL_INLINE Bicubic fit_bicubic(const double* nodes) {
  Bicubic cell;
  for (int k = 0; k < cell_nodes; ++k) cell.c[k] = nodes[k];
  for (int i = 0; i < 4; ++i) fit_cubic(cell.c + 4 * i, 1);
  for (int j = 0; j < 4; ++j) fit_cubic(cell.c + j, 4);
  return cell;
}

FENCHEL_INLINE CellError measure(const Bicubic& cell, const CellSamples& samples) {
  CellError error{0, 0, 0, {}, samples.sound_speed};
  FENCHEL_UNROLL
  for (int check = 0; check < cell_samples - cell_nodes; ++check) {
    const UnitPoint point = sample_point(cell_nodes + check);
    const double unscaled = std::fabs(bicubic_at(cell, point.u, point.v) - samples.values[cell_nodes + check]);
    double scaled = unscaled / samples.scales[check];
    if (std::isnan(scaled)) scaled = infinity;
    double& largest = check < 6 ? error.along_u : check < 12 ? error.along_v : error.inside;
    if (scaled > largest) largest = scaled;
    if (unscaled > error.unscaled[check / 6]) error.unscaled[check / 6] = unscaled;
  }
  return error;
}

}  // namespace fenchel
