#include <cstring>

#include "fenchel/error.hpp"
#include "src/python/binding.hpp"

namespace fenchel::python {
namespace {

template <class Exception>
void translate(const std::exception_ptr& thrown, void* type) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Exception& error) {
    // A message may quote bytes from a file or a path, which need not be UTF-8.
    const char* text = error.what();
    const nb::object message = nb::steal(PyUnicode_DecodeUTF8(text, std::strlen(text), "backslashreplace"));
    if (message.is_valid()) PyErr_SetObject(static_cast<PyObject*>(type), message.ptr());
  }
}

/// The translator that is added last is tried first.
template <class Exception>
void raise_as(const char* name) {
  nb::object type = nb::module_::import_("fenchel._errors").attr(name);
  nb::register_exception_translator(translate<Exception>, type.release().ptr());
}

}  // namespace
}  // namespace fenchel::python

NB_MODULE(_core, module) {
  using namespace fenchel::python;
  nb::set_leak_warnings(false);  // Any table that a notebook still holds at exit would be reported.
  raise_as<fenchel::Error>("Error");
  raise_as<fenchel::InputError>("InputError");
  bind_execution(module);
  bind_device(module);
  bind_names(module);
  bind_legendre(module);
  bind_table(module);
  bind_prepared_query(module);
  bind_interpolate(module);
  bind_compare(module);
  bind_audit(module);
  bind_export(module);
  bind_mixture(module);
  bind_phase_boundary(module);
}
