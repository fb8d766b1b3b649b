#include "fenchel/interpolate.hpp"

#include <nanobind/stl/filesystem.h>

#include "src/python/binding.hpp"

namespace fenchel::python {
namespace {

void construct(GridTable* self, Coordinates x, const Array<const double>& f, std::string_view scheme) {
  new (self) GridTable({std::move(x), {f.data(), f.data() + f.size()}}, parse_scheme(scheme));
}

/// `results` holds the value and as many of the gradient and the Hessian as are wanted.
void query(const GridTable& table, const Array<const double>& points, const std::vector<Array<double>>& results,
           const Array<std::uint8_t>& status, const Execution& execution) {
  const auto result = [&](std::size_t order) {
    return order < results.size() ? span_of(results[order]) : std::span<double>();
  };
  table.query(span_of(points),
              {result(0), {reinterpret_cast<Status*>(status.data()), status.size()}, result(1), result(2)}, execution);
}

}  // namespace

void bind_interpolate(nb::module_& module) {
  nb::class_<GridTable>(module, "GridTable")
      .def("__init__", &construct)
      .def("query", &query, nb::arg(), nb::arg().noconvert(), nb::arg().noconvert(), nb::arg(), without_gil)
      .def("save", &GridTable::save, without_gil)
      .def_static("load", &GridTable::load, without_gil)
      .def_prop_ro("coords", [](const GridTable& self) { return self.samples().coords; })
      .def_prop_ro("values", [](const GridTable& self) { return self.samples().values; })
      .def_prop_ro("scheme", [](const GridTable& self) { return name(self.scheme()); });
}

}  // namespace fenchel::python
