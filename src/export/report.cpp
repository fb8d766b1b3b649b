#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "fenchel/export.hpp"
#include "fenchel/floating_point_guard.hpp"
#include "fenchel/messages.hpp"

namespace fenchel {

std::string to_text(const ExportReport& report) {
  const FloatingPointGuard guard;
  const Quantity x = first_of(report.pair);
  const Quantity y = second_of(report.pair);
  std::string text = fmt::format("{} x {} nodes in {}; tolerance {:.2g} {}", report.shape[0], report.shape[1],
                                 name(report.pair), report.tolerance, report.converged ? "met" : "NOT met");
  for (const ExportError& error : report.errors) {
    text += fmt::format("\n  {:8} maximum error {:.1e}, RMS {:.1e}", name(error.output), error.maximum, error.rms);
    if (error.at_saturation > 0) text += fmt::format("; {:.1e} in cells that saturation cuts", error.at_saturation);
  }
  if (report.saturation_table)
    text += fmt::format("\n  saturation table: maximum error {:.1e}", *report.saturation_table);
  if (const auto& failures = report.inversion_failures) {
    text += fmt::format(
        "\nSU2 8.5 would fail to find {:.0f} % of the dry states from p and T, and {:.0f} % from p and rho.",
        std::ceil(100 * failures->p_T), std::ceil(100 * failures->p_rho));
    if (failures->p_T + failures->p_rho > 0)
      text += " Check its inlet state, and keep to the flow's densities with --rho or --phase vapour.";
  }
  if (!report.converged) {
    const ExportError worst = std::ranges::max(report.errors, {}, &ExportError::maximum);
    text += fmt::format("\nThe worst is {} at {} = {:.6g} {}, {} = {:.6g} {}. Narrow --T and --p, or raise --nodes.",
                        name(worst.output), name(x), worst.place[0], unit(x), name(y), worst.place[1], unit(y));
  }
  return text;
}

std::string to_json(const ExportReport& report) {
  const FloatingPointGuard guard;
  const auto entry = [](const ExportError& error) {
    return fmt::format(R"("{}": {{"maximum": {}, "rms": {}, "place": [{}, {}], "at_saturation": {}}})",
                       name(error.output), json_number(error.maximum), json_number(error.rms),
                       json_number(error.place[0]), json_number(error.place[1]), json_number(error.at_saturation));
  };
  const auto& failures = report.inversion_failures;
  const std::string inversions =
      failures ? fmt::format(R"({{"p,T": {}, "p,rho": {}}})", failures->p_T, failures->p_rho) : "null";
  return fmt::format(R"({{"pair": "{}", "shape": [{}, {}], "tolerance": {}, "converged": {}, "saturation_table": {}, )"
                     R"("inversion_failures": {}, "errors": {{{}}}}})",
                     name(report.pair), report.shape[0], report.shape[1], report.tolerance, report.converged,
                     json_number(report.saturation_table.value_or(not_a_number)), inversions,
                     joined(report.errors, ",\n", entry));
}

}  // namespace fenchel
