#include "fenchel/phase_boundary.hpp"

#include <nanobind/stl/tuple.h>

#include <algorithm>

#include "src/python/binding.hpp"

namespace fenchel::python {
namespace {

using Bounds = std::optional<std::pair<double, double>>;

auto point_tuple(const Coexistence& point) { return std::tuple(point.T, point.p, point.x, point.density); }

auto point_tuples(const std::vector<Coexistence>& points) {
  std::vector<decltype(point_tuple({}))> tuples;
  tuples.reserve(points.size());
  for (const Coexistence& point : points) tuples.push_back(point_tuple(point));
  return tuples;
}

template <auto trace, class Given>
auto boundaries(const Mixture& mixture, const Given& given, const Bounds& T, const Bounds& p,
                const Execution& execution) {
  const PhaseBoundaries found = trace(mixture, given, {interval(T), interval(p)}, execution);
  std::vector<std::pair<std::string, decltype(point_tuples({}))>> lines;
  lines.reserve(found.lines.size());
  for (const BoundaryLine& line : found.lines) lines.emplace_back(name(line.kind), point_tuples(line.points));
  const auto if_any = [](const std::optional<Coexistence>& point) {
    return point ? std::optional(point_tuple(*point)) : std::nullopt;
  };
  return std::tuple(std::move(lines), point_tuples(found.critical_points), point_tuples(found.three_phase_points),
                    point_tuples(found.azeotropes), if_any(found.cricondentherm), if_any(found.cricondenbar),
                    found.complete);
}

void saturation(const Mixture& mixture, const Array<const double>& z, int kind, bool at_T,
                const Array<const double>& values, bool upper, const Bounds& T_limits, const Bounds& p_limits,
                const std::vector<Array<double>>& numbers, const Array<std::uint8_t>& status,
                const Execution& execution) {
  SaturationRequest request{
      .kind = static_cast<Boundary>(kind), .upper = upper, .limits = {interval(T_limits), interval(p_limits)}};
  (at_T ? request.T : request.p) = span_of(values);
  const SaturationPoints found = saturation_points(mixture, span_of(z), request, execution);
  auto out = numbers.begin();
  for (const auto* result : {&found.T, &found.p, &found.incipient, &found.density, &found.incipient_density}) {
    std::ranges::copy(*result, out++->data());
  }
  std::ranges::copy(found.status, reinterpret_cast<Status*>(status.data()));
}

}  // namespace

void bind_phase_boundary(nb::module_& module) {
  const auto arg = nb::arg();
  const auto optional = nb::arg().none();
  const auto out = nb::arg().noconvert();
  module.def("phase_envelope", &boundaries<phase_envelope, std::vector<double>>, arg, arg, optional, optional, arg,
             without_gil);
  module.def("px_diagram", &boundaries<px_diagram, double>, arg, arg, optional, optional, arg, without_gil);
  module.def("Tx_diagram", &boundaries<Tx_diagram, double>, arg, arg, optional, optional, arg, without_gil);
  module.def("saturation_points", &saturation, arg, arg, arg, arg, arg, arg, optional, optional, out, out, arg,
             without_gil);
}

}  // namespace fenchel::python
