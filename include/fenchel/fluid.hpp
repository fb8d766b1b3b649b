#pragma once

#include <memory>
#include <optional>
#include <string>

#include "fenchel/core/visibility.h"
#include "fenchel/layout/fluid_view.hpp"
#include "fenchel/source.hpp"

FENCHEL_EXPORT_BEGIN

namespace fenchel {

struct FluidDefinition;
class Substance;

struct FluidOptions {
  int equation = 0;  ///< Which of the equations in a CoolProp file.

  /// Answers past the equation's stated range: up to ten times its highest T and p, and down to 0.8 of its lowest T
  /// as far as it still has a dome.
  bool extrapolate = false;

  /// Where e, h and s have their zeros: IIR, ASHRAE or NBP, or if empty, where the fluid's file has them. The choice
  /// becomes part of the definition, so a table keeps it.
  std::string reference{};
};

/// An equation of state, evaluated exactly. Copies are cheap and share their data.
///
/// The critical point and the saturation curves are found from the equation at the first use of each backend, on that
/// backend. That first call waits for the device.
class Fluid : public Source {
 public:
  /// A built-in name or alias, in any case, or the path of a fluid TOML or CoolProp JSON file.
  explicit Fluid(const std::string& name_or_path, const FluidOptions& options = {});
  explicit Fluid(FluidDefinition definition);

  /// From the text that definition_text() gives.
  static Fluid from_text(std::string_view text, const FluidOptions& options = {});

  [[nodiscard]] const std::string& name() const;
  [[nodiscard]] const std::string& source() const;           ///< Whose equation it is.
  [[nodiscard]] const std::string& definition_text() const;  ///< In fenchel's TOML format.
  [[nodiscard]] double gas_constant() const;                 ///< J/(kg K)
  [[nodiscard]] Range range() const;

  /// Empty for a model without a dome.
  [[nodiscard]] std::optional<CriticalPoint> critical_point(const Execution& execution = {}) const;

  /// range(), from the coldest tie line on. That is warmer if the equation loses its liquid, and for water it is 1 K
  /// colder. Some single phases are answered below it too, near a melting or sublimation line.
  [[nodiscard]] Range answered_range(const Execution& execution = {}) const;

  /// What a table or an audit covers by default: from 100 Pa and, with a dome, up to 3 Tc and 20 pc. It reaches
  /// at least 500 K, and for the gases that boil coldest 100 MPa, as far as the equation goes.
  [[nodiscard]] Range usual_range(const Execution& execution = {}) const;

  /// For solve() in fenchel/pointwise/solve.hpp: on the host or, with the cuda backend, in a kernel. Valid while any
  /// copy of the fluid lives.
  [[nodiscard]] FluidView view(const Execution& execution = {.backend = Backend::cpu}) const;

  /// For potential() in fenchel/pointwise/potential.hpp, on the host. It needs no dome, and is valid as long as a view.
  [[nodiscard]] Equation equation() const;

  [[nodiscard]] std::vector<Quantity> default_outputs(Pair pair) const override;
  void check(Pair pair, std::span<const Output> outputs, const QueryOptions& options) const override;

  /// For the library's other engines.
  [[nodiscard]] const FluidDefinition& definition() const;
  [[nodiscard]] std::shared_ptr<const Substance> substance(const Execution& execution) const;

 private:
  void run(const PointBatch& batch, const Execution& execution) const override;

  struct Data;
  std::shared_ptr<Data> data_;
};

}  // namespace fenchel

FENCHEL_EXPORT_END

#ifndef FENCHEL_LEAN_HEADERS
#include "fenchel/released/fluid.hpp"
#endif
