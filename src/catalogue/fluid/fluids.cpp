#include "fenchel/fluids.hpp"

#include <fmt/format.h>

#include "fenchel/floating_point_guard.hpp"
#include "fenchel/messages.hpp"
#include "src/catalogue/fluid/builtin.hpp"
#include "src/catalogue/fluid/definition.hpp"

namespace fenchel {

std::vector<BuiltinFluid> builtin_fluids() {
  const FloatingPointGuard guard;
  std::vector<BuiltinFluid> fluids;
  for (const std::string& name : builtin_names()) {
    const Document& document = *find_builtin(name);
    const FluidDefinition fluid = define_fluid(document);
    fluids.push_back({fluid.name, document.names("aliases"), fluid.source, document.number("molar_mass"),
                      document.number("critical.T"), document.number("critical.p"), document.number("critical.rho"),
                      document.number("critical.acentric"), fluid.range, fluid.transport_source,
                      fluid.mu_is_estimate || fluid.lambda_is_estimate});
  }
  return fluids;
}

std::string to_json(const std::vector<BuiltinFluid>& fluids) {
  const FloatingPointGuard guard;
  std::vector<std::string> objects;
  objects.reserve(fluids.size());
  for (const BuiltinFluid& fluid : fluids) {
    objects.push_back(fmt::format(
        R"(  {{"name": {}, "aliases": [{}], "source": {}, "molar_mass": {}, "T_critical": {}, "p_critical": {}, )"
        R"("rho_critical": {}, "acentric": {}, "T_min": {}, "T_max": {}, "p_max": {}, "transport_source": {}, )"
        R"("transport_is_estimate": {}}})",
        in_quotes(fluid.name), joined(fluid.aliases, ", ", in_quotes), in_quotes(fluid.source), fluid.molar_mass,
        fluid.T_critical, fluid.p_critical, fluid.rho_critical, fluid.acentric, fluid.range.T.low, fluid.range.T.high,
        fluid.range.p.high, in_quotes(fluid.transport_source), fluid.transport_is_estimate));
  }
  return fmt::format("[\n{}\n]", fmt::join(objects, ",\n"));
}

}  // namespace fenchel
