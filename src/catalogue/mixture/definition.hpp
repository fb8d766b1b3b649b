#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fenchel/layout/activity_model.hpp"
#include "fenchel/layout/mixture_model.hpp"
#include "fenchel/layout/vapour_pressure.hpp"

namespace fenchel {

/// What a mixture file says, checked.
struct MixtureDefinition {
  std::string origin;
  std::string model;
  std::vector<std::string> components;
  std::optional<double> T;
  bool depends_on_T = false;
  ActivityKind activity_kind = ActivityKind::uniquac;
  std::vector<std::optional<VapourPressure>> antoine;  ///< [component], under an activity model.
  int groups = 0;
  std::vector<double> parameters;   ///< As ActivityModel or MixtureModel lays them out.
  std::vector<double> molar_mass;   ///< kg/mol, or NaN.
  std::vector<std::string> doubts;  ///< Those that hold at any temperature.

  /// Under an equation of state only. It lacks the pointer, which equation_of_state() adds.
  std::optional<MixtureModel> layout;
  std::vector<std::string> without_cp;  ///< The components whose ideal gas is unknown, and with it e, h, s and c.

  [[nodiscard]] bool has_equation_of_state() const { return layout.has_value(); }
  [[nodiscard]] MixtureModel equation_of_state() const {
    MixtureModel laid_out = layout.value_or(MixtureModel());
    laid_out.parameters = parameters.data();
    return laid_out;
  }

  /// Under an activity model only.
  [[nodiscard]] ActivityModel view() const {
    return {activity_kind, static_cast<int>(components.size()), groups, parameters.data()};
  }
};

MixtureDefinition read_mixture(std::string_view toml, const std::string& origin);

/// A warning, if T in K is unlikely for a liquid.
std::optional<std::string> doubt_temperature(double T);

/// A warning, if a binary parameter at T lies beyond those that are published.
std::optional<std::string> doubt_parameters(const MixtureDefinition& mixture, double T);

}  // namespace fenchel
