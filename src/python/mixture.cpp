#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/tuple.h>

#include "fenchel/feed.hpp"
#include "fenchel/names.hpp"
#include "fenchel/phase_diagram.hpp"
#include "fenchel/text.hpp"
#include "src/python/binding.hpp"

namespace fenchel::python {
namespace {

using In = Array<const double>;
using Out = Array<double>;
using Input = std::pair<std::optional<In>, double>;

/// Each in the order of FlashBatch's members.
using Split = std::tuple<Array<std::int32_t>, Out, Out, Out, Out, Array<std::int32_t>, Array<std::uint8_t>>;
using State = std::tuple<Array<std::uint8_t>, Out, Out, Out, Out, Out, Out, Out, Out, Out>;
using Start = std::tuple<Array<const std::int32_t>, In, In, In, In, In>;

FlashInput input_of(const Input& input) { return {input.first ? input.first->data() : nullptr, input.second}; }

void flash(const Mixture& mixture, const In& z, std::string_view pair, const Input& first, const Input& second,
           const Split& split, const std::optional<State>& state, const std::optional<Start>& start,
           const Execution& execution) {
  const auto& [phases, amount, x, G, margin, iterations, status] = split;
  FlashBatch batch{.count = static_cast<Index>(G.size()),
                   .z = z.data(),
                   .phases = phases.data(),
                   .amount = amount.data(),
                   .x = x.data(),
                   .G = G.data(),
                   .margin = margin.data(),
                   .iterations = iterations.data(),
                   .status = reinterpret_cast<Status*>(status.data())};
  batch.set_inputs(parse_pair(pair), input_of(first), input_of(second));
  if (state) {
    const auto& [kind, Z, density, T, p, rho, e, h, s, c] = *state;
    batch.kind = reinterpret_cast<PhaseKind*>(kind.data());
    batch.Z = Z.data();
    batch.density = density.data();
    batch.bulk = {T.data(), p.data(), rho.data(), e.data(), h.data(), s.data(), c.data()};
  }
  if (start) batch.start = std::apply([](const auto&... arrays) { return FlashStart{arrays.data()...}; }, *start);
  mixture.flash(batch, execution);
}

auto fugacity(const Mixture& mixture, const std::vector<double>& x, std::optional<double> T, double p,
              std::string_view phase) {
  Fugacity result = mixture.fugacity(x, T, p, parse_phase(phase));
  return std::tuple(std::move(result.ln_phi), result.Z, result.density);
}

auto activity(const Mixture& mixture, const std::vector<double>& x, std::optional<double> T) {
  Activity result = mixture.activity(x, T);
  return std::tuple(result.excess, std::move(result.ln_gamma), std::move(result.hessian));
}

auto ternary(const Mixture& mixture, std::optional<double> T, int divisions, const Execution& execution) {
  TernaryDiagram diagram = ternary_diagram(mixture, T, divisions, execution);
  std::vector<decltype(TernaryDiagram::Region::binodals)> regions;
  regions.reserve(diagram.regions.size());
  for (TernaryDiagram::Region& region : diagram.regions) regions.push_back(std::move(region.binodals));
  return std::pair(regions, diagram.triangles);
}

auto binary(const Mixture& mixture, const std::vector<double>& T, int divisions, const Execution& execution) {
  std::vector<std::array<double, 3>> rows;
  for (const auto& gap : binary_diagram(mixture, T, divisions, execution)) rows.push_back({gap.T, gap.low, gap.high});
  return rows;
}

}  // namespace

void bind_mixture(nb::module_& module) {
  const auto arg = nb::arg();
  const auto optional = nb::arg().none();
  const auto out = nb::arg().noconvert();
  nb::class_<Mixture>(module, "Mixture")
      .def_static("from_toml", &Mixture::from_toml)
      .def_prop_ro("model", &Mixture::model)
      .def_prop_ro("components", &Mixture::components)
      .def_prop_ro("temperature", &Mixture::temperature)
      .def_prop_ro("is_equation_of_state", &Mixture::is_equation_of_state)
      .def("most_phases", &Mixture::most_phases)
      .def("warnings", [](const Mixture& self, const Array<const double>& T) { return self.warnings(span_of(T)); })
      .def("vapour_warnings", [](const Mixture& self, const In& T) { return self.vapour_warnings(span_of(T)); })
      .def("moles_per_unit",
           [](const Mixture& self, const std::vector<std::string>& units) { return moles_per_unit(self, units); })
      .def("activity", &activity, arg, optional)
      .def("fugacity", &fugacity, arg, optional, arg, arg)
      .def("flash", &flash, arg, arg, arg, arg, out, nb::arg().noconvert().none(), optional, arg, without_gil)
      .def("ternary_diagram", &ternary, optional, arg, arg, without_gil)
      .def("binary_diagram", &binary, without_gil);
  module.def("is_feed_unit", [](std::string_view text) { return find_feed_unit(text).has_value(); });
  module.def("read_text", [](const std::filesystem::path& path) { return read_text(path); });
}

}  // namespace fenchel::python
