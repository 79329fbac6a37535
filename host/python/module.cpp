#include <cmath>

#include "exactq/error.hpp"
#include "exactq/run.hpp"
#include "host/model/text/argument_names.hpp"
#include "host/python/bindings.hpp"
#include "host/sampling/background.hpp"

namespace exactq::python {
namespace {

void set_error(const char* type, const Error& error) {
  const nb::object python_type = nb::module_::import_("exactq.errors").attr(type);
  PyErr_SetObject(python_type.ptr(), to_message(error.what()).ptr());
}

void translate_error(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    set_error("InputError", error);
  } catch (const LimitError& error) {
    set_error("LimitError", error);
  } catch (const Interrupted& error) {
    set_error("Interrupted", error);
  } catch (const Error& error) {
    set_error("SystemFailure", error);
  }
}

}  // namespace

nb::object view(const char* name) { return nb::module_::import_("exactq._views").attr(name); }

nb::str to_message(const std::string& message) {
  const std::string text = in_words_of(Caller::python, message);
  return nb::str(nb::bytes(text.data(), text.size()).attr("decode")("utf-8", "backslashreplace"));
}

int to_count(double value, const std::string& what) {
  if (std::isinf(value) && value > 0) return unlimited;
  if (value != std::floor(value) || std::abs(value) >= unlimited) {
    throw InputError(what + " is " + nb::repr(nb::float_(value)).c_str() +
                     "; give a whole number below 2e9, or math.inf for no limit");
  }
  return static_cast<int>(value);
}

}  // namespace exactq::python

NB_MODULE(_core, module) {
  using namespace exactq::python;
  // Objects that a program still holds at exit are not leaks of ours.
  nb::set_leak_warnings(false);
  nb::register_exception_translator(translate_error);
  // Before any exit handler in C, so that none dismantles a driver that is still starting.
  nb::module_::import_("atexit").attr("register")(nb::cpp_function(&exactq::Background::finish_leftovers));
  module.def("version", &exactq::version);
  bind_model(module);
  bind_results(module);
  bind_runs(module);
  bind_diagram(module);
}
