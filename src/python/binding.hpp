#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <cstdint>
#include <span>

#include "fenchel/core/range.hpp"
#include "fenchel/execution.hpp"

/// The private extension fenchel._core. Each engine has
///   - a binding file here, whose bind_<engine>() is declared below and called in module.cpp. It only translates:
///     positional arguments, arrays as Array<T>, a `const Execution&` last, and `without_gil` on whatever computes;
///   - its signatures in fenchel/_core.pyi;
///   - a module fenchel/_<engine>.py with the public names and their docstrings, which fenchel/__init__.py exports.
///     It gets the arrays and the execution from a Call (fenchel/_call.py).
namespace fenchel::python {

namespace nb = nanobind;

/// What Call.input and Call.output give: row-major, and in the memory that the execution names. Mark a writable one
/// `nb::arg().noconvert()`, as likewise any that chooses between overloads for float and double.
template <class T>
using Array = nb::ndarray<T, nb::c_contig>;

template <class T>
std::span<T> span_of(const Array<T>& array) {
  return {array.data(), array.size()};
}

inline std::optional<Interval> interval(const std::optional<std::pair<double, double>>& bounds) {
  return bounds ? std::optional(Interval{bounds->first, bounds->second}) : std::nullopt;
}

/// A cudaStream_t, as Python holds it.
using Stream = std::uintptr_t;
inline void* pointer(Stream stream) { return reinterpret_cast<void*>(stream); }  // NOLINT(performance-no-int-to-ptr)

/// Lets other Python threads run during the call. The execution's `progress` still notices Ctrl-C.
inline constexpr nb::call_guard<nb::gil_scoped_release> without_gil;

void bind_audit(nb::module_& module);
void bind_compare(nb::module_& module);
void bind_device(nb::module_& module);
void bind_execution(nb::module_& module);
void bind_export(nb::module_& module);
void bind_mixture(nb::module_& module);
void bind_names(nb::module_& module);
void bind_phase_boundary(nb::module_& module);
void bind_legendre(nb::module_& module);
void bind_interpolate(nb::module_& module);
void bind_prepared_query(nb::module_& module);
void bind_table(nb::module_& module);

}  // namespace fenchel::python
