#pragma once

// Working beside the interpreter: without its lock, but heeding Ctrl-C, and with its exceptions.

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>
#include <thread>

#include "arrays.hpp"

namespace stiefel::python {

/// One job without the GIL that Ctrl-C can stop.
class Work {
 public:
  /// Any thread may ask. The one that made this object looks for signals now and then.
  bool is_interrupted();

  /// Releases the GIL for `job`, and raises what a signal's handler raised.
  void run(const std::function<void()>& job);

 private:
  std::thread::id owner_ = std::this_thread::get_id();
  std::chrono::steady_clock::time_point last_look_;
  std::exception_ptr signal_;
  std::atomic<bool> is_interrupted_ = false;
};

/// Python kills a daemon thread that asks for the GIL during shutdown, which C++ frames do not
/// survive. So at exit the work of other threads is interrupted, and ends them with SystemExit.
void stop_work_at_exit();

/// An object that any thread may keep or drop, with or without the GIL.
using SharedObject = std::shared_ptr<const py::object>;
SharedObject share(py::handle object);

/// Runs Python code from any thread. The package's exceptions become the library's, so that a fit
/// can pass over a chart that refuses; any other comes back to the caller as it was.
void call_back(const std::function<void()>& job);

/// A StiefelWarning that points at the caller of the package's function.
void warn(const std::string& text);

/// Makes the library's exceptions raise those of the package.
void translate_errors();

// The parts of the module.
void define_maps(py::module_& module);
void define_charts(py::module_& module);
void define_operators(py::module_& module);
void define_fitter(py::module_& module);
void define_model(py::module_& module);

}  // namespace stiefel::python
