#include "fenchel/export.hpp"

#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/tuple.h>

#include "fenchel/files.hpp"
#include "fenchel/notices.hpp"
#include "src/python/binding.hpp"

namespace fenchel::python {
namespace {

using Bounds = std::optional<std::pair<double, double>>;

void make_options(ExportOptions* self, std::string_view format, const Bounds& T, const Bounds& p, double tolerance,
                  Index most_nodes, std::string_view phase, const std::optional<std::string>& pair,
                  const std::vector<std::string>& outputs, const Bounds& rho, std::string_view energy) {
  ExportOptions options{parse_export_format(format), interval(T), interval(p), tolerance, most_nodes,
                        parse_phase(phase)};
  if (pair) options.pair = parse_pair(*pair);
  for (const std::string& output : outputs) options.outputs.push_back(parse_output(output));
  options.rho = interval(rho);
  options.energy = parse_quantity(energy);
  new (self) ExportOptions(std::move(options));
}

/// A report crosses over as its JSON, its text and its notices.
template <class Subject>
auto write(const Subject& subject, const std::filesystem::path& path, const ExportOptions& options,
           const Execution& execution) {
  const ExportReport report = export_table(subject, path, options, execution);
  return std::tuple(to_json(report), to_text(report), notices(subject, report, execution));
}

}  // namespace

void bind_export(nb::module_& module) {
  const auto arg = nb::arg();
  const auto optional = nb::arg().none();
  nb::class_<ExportOptions>(module, "ExportOptions")
      .def("__init__", &make_options, arg, optional, optional, arg, arg, arg, optional, arg, optional, arg);
  module.def("write_whole_file", [](const std::filesystem::path& path, const nb::bytes& bytes) {
    write_file(path, {static_cast<const std::byte*>(bytes.data()), bytes.size()});
  });
  module.def("export", &write<Fluid>, without_gil);
  module.def("export", &write<Table>, without_gil);
}

}  // namespace fenchel::python
