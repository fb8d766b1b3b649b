#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "fenchel/core/quantity.hpp"
#include "fenchel/core/range.hpp"
#include "fenchel/layout/equation.hpp"
#include "src/catalogue/fluid/phase_line.hpp"

namespace fenchel {

/// The lowest temperatures below its stated range at which a fluid is answered, in K. Each is inf if there is none.
struct ColdReach {
  double tie_line = infinity;
  double liquid = infinity;  ///< At the pressure where it melts coldest.
  double vapour = infinity;
};

/// A fluid as its file describes it, checked and laid out for the kernels.
struct FluidDefinition {
  std::string name;
  std::string source;  ///< Whose equation it is.
  std::string model_name;
  std::string transport_source;  ///< Whose viscosity and conductivity they are.
  bool mu_is_estimate = false;
  bool lambda_is_estimate = false;
  bool transport_may_step = false;  ///< Whether it is by corresponding states, which are not continuous in the gas.

  /// The whole definition in fenchel's TOML format. Tables store this, and parse_fluid() reads it back exactly.
  std::string text;

  int model = 0;  ///< Position in Models.
  double R = 0;   ///< J/(kg K)
  std::vector<double> parameters;
  std::vector<double> transport;  ///< For transport_jet; empty if the fluid has no such data.
  std::vector<PhaseLine> lines;

  /// The equation's stated range: finite and positive in T, with a finite highest p.
  Range range;
  ColdReach reach;
  double deepest_solid = 0;  ///< A state colder than this share of its melting temperature is out of range.

  /// Whether liquid and vapour coexist. If so, the scales are the stated critical point, which need only be near the
  /// equation's own; if not, they are any typical state.
  bool has_dome = false;
  double T_scale = 0;    ///< K
  double rho_scale = 0;  ///< kg/m³

  [[nodiscard]] Equation equation() const { return {model, R, parameters.data()}; }
  [[nodiscard]] double coldest_tie_line() const { return std::min(range.T.low, reach.tie_line); }

  /// What it lacks to give a quantity, such as "transport data". Empty if it has all that is needed.
  [[nodiscard]] std::string_view lack_of(Quantity quantity) const;
};

class Document;

FluidDefinition define_fluid(const Document& document);

/// Finds a built-in name or alias, or reads a fluid TOML file or a CoolProp JSON file. `alternative` picks among the
/// equations of a CoolProp file. A suffix, as in "CO2:PR", gives the same fluid by a simpler model. Throws InputError.
FluidDefinition find_fluid(const std::string& name_or_path, int alternative = 0);

/// Reads fenchel's TOML format. Messages name `origin`.
FluidDefinition parse_fluid(std::string_view text, const std::string& origin);

/// The same fluid with `energy` added to e and h, in J/kg, and `entropy` to s, in J/(kg K). Its model must have an
/// ideal gas, as all with a dome do.
FluidDefinition shifted(const FluidDefinition& fluid, double energy, double entropy);

}  // namespace fenchel
