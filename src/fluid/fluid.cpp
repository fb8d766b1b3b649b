#include "fenchel/fluid.hpp"

#include <array>

#include "fenchel/floating_point_guard.hpp"
#include "fenchel/messages.hpp"
#include "fenchel/probe.hpp"
#include "kernels/common/fluid/operations.hpp"
#include "src/core/dispatch.hpp"
#include "src/core/lazy.hpp"
#include "src/fluid/dome_cache.hpp"
#include "src/fluid/reference_state.hpp"

namespace fenchel {
namespace {

FluidDefinition with_range(FluidDefinition definition, const FluidOptions& options) {
  if (options.extrapolate) {
    definition.range.T = {0.8 * definition.range.T.low, 10 * definition.range.T.high};
    definition.range.p = {-infinity, 10 * definition.range.p.high};
    definition.range.rho = {};
  }
  return definition;
}

FluidDefinition with_options(FluidDefinition definition, const FluidOptions& options) {
  definition = with_range(std::move(definition), options);
  if (options.reference.empty()) return definition;
  return with_range(with_reference_state(Fluid(std::move(definition)), options.reference), options);
}

}  // namespace

struct Fluid::Data {
  explicit Data(FluidDefinition given) : definition(std::move(given)) {}

  FluidDefinition definition;
  std::array<Lazy<std::shared_ptr<const Substance>>, static_cast<std::size_t>(Backend::reference) + 1> substances;
};

Fluid::Fluid(FluidDefinition definition) : data_(std::make_shared<Data>(std::move(definition))) {}

Fluid::Fluid(const std::string& name_or_path, const FluidOptions& options)
    : Fluid(with_options(find_fluid(name_or_path, options.equation), options)) {}

Fluid Fluid::from_text(std::string_view text, const FluidOptions& options) {
  return Fluid(with_options(parse_fluid(text, "the fluid's definition"), options));
}

const FluidDefinition& Fluid::definition() const { return data_->definition; }
const std::string& Fluid::name() const { return definition().name; }
const std::string& Fluid::source() const { return definition().source; }
const std::string& Fluid::definition_text() const { return definition().text; }
double Fluid::gas_constant() const { return definition().R; }
Range Fluid::range() const { return definition().range; }

std::shared_ptr<const Substance> Fluid::substance(const Execution& execution) const {
  return data_->substances.at(static_cast<std::size_t>(execution.backend)).get([&] {
    const FloatingPointGuard guard;
    Execution quiet = execution;
    quiet.progress = nullptr;  // This is brief, and no stage of the caller's work.
    return std::make_shared<const Substance>(definition(), *remembered_dome(definition(), quiet));
  });
}

std::optional<CriticalPoint> Fluid::critical_point(const Execution& execution) const {
  const SaturationCurves& curves = substance(resolve(execution, {}))->curves();
  return curves.T.empty() ? std::nullopt : std::optional(curves.critical);
}

Range Fluid::answered_range(const Execution& execution) const { return substance(resolve(execution, {}))->range(); }
Range Fluid::usual_range(const Execution& execution) const { return substance(resolve(execution, {}))->usual_range(); }

FluidView Fluid::view(const Execution& execution) const {
  const Execution resolved = resolve(execution);
  return substance(resolved)->view(resolved);
}

Equation Fluid::equation() const { return definition().equation(); }

std::vector<Quantity> Fluid::default_outputs(Pair pair) const {
  std::vector<Quantity> outputs = default_quantities();
  std::erase(outputs, first_of(pair));
  std::erase(outputs, second_of(pair));
  return outputs;
}

void Fluid::check(Pair pair, std::span<const Output> outputs, const QueryOptions& options) const {
  require(!options.clamp, "clamping is for tables; {} is evaluated exactly, and can be extrapolated instead", name());
  require(definition().has_dome || second_of(pair) != Quantity::Q, "{} has no dome, so Q cannot be an input", name());
  for (const Output& output : outputs) {
    for (const Quantity quantity : {output.quantity, output.x, output.y}) {
      const std::string_view lack = definition().lack_of(quantity);
      require(lack.empty(), "{} has no {}, so {} is not available", name(), lack, fenchel::name(quantity));
    }
  }
}

void Fluid::run(const PointBatch& batch, const Execution& execution) const {
  FENCHEL_KERNEL(execution, solve_states)(execution, substance(execution)->view(execution), batch);
}

}  // namespace fenchel
