// stiefel._core: what the package's modules call. They hold the names, defaults and docstrings.

#include "interpreter.hpp"
#include "stiefel/linalg/threads.hpp"

namespace stiefel::python {
namespace {

/// An older pybind11 misreads the types of NumPy 2's arrays, and gives wrong numbers in silence.
void require_numpy_that_fits() {
  constexpr bool kKnowsNumpy2 = PYBIND11_VERSION_MAJOR > 2 || PYBIND11_VERSION_MINOR >= 12;
  const std::string version = py::str(py::module_::import("numpy").attr("__version__"));
  if (!kKnowsNumpy2 && !version.starts_with("1.")) {
    throw py::import_error(
        "stiefel was built with a pybind11 older than 2.12, which gives wrong "
        "arrays under NumPy " +
        version + "; build it with a newer pybind11, or use NumPy 1");
  }
}

}  // namespace
}  // namespace stiefel::python

PYBIND11_MODULE(_core, module) {
  using namespace stiefel::python;
  require_numpy_that_fits();
  translate_errors();
  stiefel::follow_thread_limits();
  stop_work_at_exit();
  module.attr("version") = STIEFEL_VERSION;
  module.attr("pybind11_version") = py::make_tuple(PYBIND11_VERSION_MAJOR, PYBIND11_VERSION_MINOR);
  module.def("set_thread_count", stiefel::set_thread_count);
  module.def("thread_count", stiefel::thread_count);
  define_maps(module);
  define_charts(module);
  define_operators(module);
  define_model(module);
  define_fitter(module);
}
