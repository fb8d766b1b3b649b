#include "src/fluid/substance.hpp"

#include <algorithm>

#include "kernels/common/fluid/operations.hpp"
#include "src/core/dispatch.hpp"
#include "src/fluid/fitted_lines.hpp"
#include "src/fluid/seed_grid.hpp"

namespace fenchel {

Substance::Substance(FluidDefinition definition, SaturationCurves curves)
    : definition_(std::move(definition)), curves_(std::move(curves)) {
  const int pieces = static_cast<int>(curves_.T.size()) - 1;
  const SaturationView saturation{pieces, curves_.T.data(), nullptr, curves_.coefficients.data(), curves_.critical};
  for (int knot = 0; knot <= pieces; ++knot) {
    const Coexistence at = coexistence_in(saturation, std::min(knot, pieces - 1), curves_.T[knot]);
    knots_.insert(knots_.end(), std::begin(at.curve), std::end(at.curve));
  }
  if (pieces < 1) return;
  if (!definition_.lines.empty()) lines_.push_back(fit_lines(definition_, saturation));
  const FluidView unseeded = view({.backend = Backend::cpu});
  fill_seed_grid(unseeded, seeds_.emplace_back());
}

Range Substance::range() const {
  Range range = definition_.range;
  if (!curves_.T.empty()) range.T.low = std::max(definition_.coldest_tie_line(), curves_.T.front());
  return range;
}

Range Substance::usual_range() const {
  Range usual = range();
  usual.p.low = std::max(usual.p.low, 100.0);
  if (!curves_.T.empty()) {
    // Hydrogen, helium and neon are kept as compressed gases, far above their critical pressures.
    const double p_everyday = curves_.critical.T < 50 ? 1e8 : 0;
    usual.T.high = std::min(usual.T.high, std::max(3 * curves_.critical.T, 500.0));
    usual.p.high = std::min(usual.p.high, std::max(20 * curves_.critical.p, p_everyday));
  }
  return usual;
}

FluidView Substance::view(const Execution& execution) const {
  const bool has_dome = !curves_.T.empty();
  return {.equation = {definition_.model, definition_.R, mirror_.place(definition_.parameters, execution)},
          .transport = mirror_.place(definition_.transport, execution),
          .saturation = {has_dome ? static_cast<int>(curves_.T.size()) - 1 : 0, mirror_.place(curves_.T, execution),
                         mirror_.place(knots_, execution), mirror_.place(curves_.coefficients, execution),
                         curves_.critical},
          .range = range(),
          .T_scale = has_dome ? curves_.critical.T : definition_.T_scale,
          .rho_scale = has_dome ? curves_.critical.rho : definition_.rho_scale,
          .tuned_potential = execution.backend == Backend::cpu ? cpu::tuned_potential : nullptr,
          .seeds = mirror_.place(seeds_, execution),
          .lines = mirror_.place(lines_, execution),
          .cold_limit = cold_limit()};
}

ColdLimit Substance::cold_limit() const {
  if (lines_.empty()) return ColdLimit::range;
  if (definition_.deepest_solid > 0) return ColdLimit::within_solid;
  const ColdReach& reach = definition_.reach;
  return std::min(reach.liquid, reach.vapour) < infinity ? ColdLimit::below_triple_point : ColdLimit::range;
}

FluidView unbounded(FluidView fluid, Interval T) {
  fluid.range = {.T = {0.999 * T.low, 1.001 * T.high}, .p = {}, .rho = {}};
  fluid.cold_limit = ColdLimit::range;
  return fluid;
}

std::vector<std::vector<double>> solve_columns(const Execution& execution, const FluidView& fluid,
                                               const std::vector<StateRequest>& requests,
                                               const std::vector<Output>& outputs) {
  std::vector<double> values(outputs.size() * requests.size());
  FENCHEL_KERNEL(execution, solve_requests)(execution, fluid, requests, outputs, values);
  std::vector<std::vector<double>> columns(outputs.size());
  for (Index k = 0; k < std::ssize(outputs); ++k)
    columns[k].assign(values.begin() + k * std::ssize(requests), values.begin() + (k + 1) * std::ssize(requests));
  return columns;
}

}  // namespace fenchel
