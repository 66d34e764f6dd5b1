#include "interpreter.hpp"

#include <pthread.h>

#include "stiefel/linalg/cancellation.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel::python {
namespace {

constexpr std::chrono::milliseconds kSignalInterval(50);

py::object package_type(const char* name) {
  return py::module_::import("stiefel._errors").attr(name);
}

/// A file's or a chart's name in it need not be UTF-8.
py::object lenient_text(const std::string& text) {
  return py::reinterpret_steal<py::object>(
      PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

void raise_in_python(const char* name, const Error& error, std::string_view reason = "") {
  const py::object type = package_type(name);
  const py::object exception = type(lenient_text(error.what()));
  if (const auto sample = error.sample()) {
    exception.attr("index") = *sample;
  }
  if (!reason.empty()) {
    exception.attr("reason") = py::str(reason.data(), reason.size());
  }
  PyErr_SetObject(type.ptr(), exception.ptr());
}

DomainError::Reason reason_named(const std::string& name) {
  using Reason = DomainError::Reason;
  for (int k = 0; k <= static_cast<int>(Reason::chart_wraps); ++k) {
    if (DomainError(static_cast<Reason>(k), "").reason_name() == name) {
      return static_cast<Reason>(k);
    }
  }
  return Reason::singular;
}

std::atomic<int> running_work = 0;
std::atomic<std::thread::id> exiting_thread;  // none until the interpreter exits

bool must_exit(std::thread::id thread) {
  const std::thread::id exiting = exiting_thread;
  return exiting != std::thread::id() && exiting != thread;
}

void exit_thread_if_due() {
  if (must_exit(std::this_thread::get_id())) {
    PyErr_SetNone(PyExc_SystemExit);
    throw py::error_already_set();
  }
}

struct RunningWork {
  RunningWork() { ++running_work; }
  ~RunningWork() { --running_work; }
  RunningWork(const RunningWork&) = delete;
  RunningWork& operator=(const RunningWork&) = delete;
};

void wait_for_other_work() {
  // A user's callback may never return.
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(30);
  exiting_thread = std::this_thread::get_id();
  const py::gil_scoped_release unlocked;
  while (running_work > 0 && std::chrono::steady_clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

}  // namespace

void stop_work_at_exit() {
  py::module_::import("atexit").attr("register")(py::cpp_function(wait_for_other_work));
  pthread_atfork(nullptr, nullptr, [] { running_work = 0; });
}

bool Work::is_interrupted() {
  if (must_exit(owner_)) {
    return true;
  }
  if (is_interrupted_ || std::this_thread::get_id() != owner_) {
    return is_interrupted_;
  }
  const auto now = std::chrono::steady_clock::now();
  if (last_look_ == decltype(last_look_)()) {
    last_look_ = now;
  } else if (now - last_look_ > kSignalInterval) {
    last_look_ = now;
    const py::gil_scoped_acquire locked;
    if (PyErr_CheckSignals() != 0) {
      signal_ = std::make_exception_ptr(py::error_already_set());
      is_interrupted_ = true;
    }
  }
  return is_interrupted_;
}

void Work::run(const std::function<void()>& job) {
  exit_thread_if_due();
  try {
    const RunningWork counted;
    const py::gil_scoped_release unlocked;
    const CancellationScope scope([this] { return is_interrupted(); });
    job();
  } catch (const Error&) {
    exit_thread_if_due();
    if (!signal_) {
      throw;
    }
  }
  if (signal_) {
    std::rethrow_exception(std::exchange(signal_, nullptr));
  }
}

SharedObject share(py::handle object) {
  return {new py::object(py::reinterpret_borrow<py::object>(object)), [](const py::object* held) {
            const py::gil_scoped_acquire locked;
            delete held;
          }};
}

void call_back(const std::function<void()>& job) {
  const py::gil_scoped_acquire locked;
  try {
    job();
  } catch (const py::error_already_set& error) {
    const auto text = [&] { return py::str(error.value()).cast<std::string>(); };
    if (error.matches(package_type("DomainError"))) {
      throw DomainError(reason_named(py::str(error.value().attr("reason"))), text());
    }
    if (error.matches(py::module_::import("numpy.linalg").attr("LinAlgError"))) {
      throw DomainError(DomainError::Reason::singular, text());
    }
    if (error.matches(package_type("ConvergenceError"))) {
      throw ConvergenceError(text());
    }
    throw;
  }
}

void warn(const std::string& text) {
  if (PyErr_WarnEx(package_type("StiefelWarning").ptr(), text.c_str(), 2) != 0) {
    throw py::error_already_set();
  }
}

void translate_errors() {
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      std::rethrow_exception(std::move(thrown));
    } catch (const DomainError& error) {
      raise_in_python("DomainError", error, error.reason_name());
    } catch (const InvalidArgument& error) {
      raise_in_python("InvalidArgument", error);
    } catch (const ConvergenceError& error) {
      raise_in_python("ConvergenceError", error);
    } catch (const Cancelled& error) {
      raise_in_python("Cancelled", error);
    } catch (const Error& error) {
      raise_in_python("Error", error);
    }
  });
}

}  // namespace stiefel::python
