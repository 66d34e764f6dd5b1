#include "plugins/python_plugin.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <limits>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <system_error>

#include "harness/errors.hpp"
#include "harness/files.hpp"
#include "harness/inputs.hpp"
#include "harness/process.hpp"
#include "harness/resources.hpp"
#include "harness/text.hpp"
#include "plugins/failure.hpp"

// A Python plugin runs in host.py, in processes of its own. So the programs need no Python to
// build, and can use any environment.

namespace stiefel::plugins {
namespace {

thread_local double python_seconds = 0.0;
thread_local double round_trip_seconds = 0.0;

/// Distinguishes charts or interpolators that have the same data; see host.py.
std::atomic<std::uint32_t> next_serial = 0;

/// As in host.py.
enum class Operation : std::int64_t {
  retract,
  inverse,
  retract_derivative,
  inverse_derivative,
  margin,
  point,
  derivative,
  set_up,
  interpolate
};

enum class ReplyStatus : std::int64_t {
  answered,
  left_to_us,
  outside_domain,
  not_converged,
  not_implemented,
  failed,
  accident
};

struct PythonRequest {
  Operation operation;
  std::int64_t index;
  std::int64_t n;
  std::int64_t p;
  std::int64_t seed;
  std::int64_t settings_size;
  double number;
};

struct PythonReply {
  struct {
    ReplyStatus status;
    std::int64_t size;
    std::int64_t files_size;
    double seconds;  ///< that the plugin's own method took
  } header;
  std::string bytes;  ///< the result, or the reason
};

std::string_view bytes_of(const Matrix& m) {
  return {reinterpret_cast<const char*>(m.data()), sizeof(double) * m.size()};
}

/// A pool of worker processes for one plugin file, one for each concurrent caller. Requests are
/// self-contained, so any worker can serve them.
class PythonFile {
 public:
  explicit PythonFile(std::string path)
      : path_(std::move(path)), source_(harness::read_file(path_)) {
    idle_.push_back(start(description_));
  }

  /// What host.py says of each class.
  const std::string& description() const { return description_; }

  /// `arguments` are the settings and the matrices. Empty if the plugin leaves the result to us.
  std::optional<Matrix> call(const PythonRequest& request, const std::string& arguments) {
    Worker worker = take_worker();
    // Send in one write, since each write would wake the worker.
    const PythonReply reply = ask(
        *worker, std::string(reinterpret_cast<const char*>(&request), sizeof request) + arguments);
    {
      const std::lock_guard lock(mutex_);
      idle_.push_back(std::move(worker));
    }
    python_seconds += reply.header.seconds;
    switch (reply.header.status) {
      case ReplyStatus::answered:
        break;
      case ReplyStatus::left_to_us:
        return std::nullopt;
      case ReplyStatus::outside_domain:
        throw DomainError(DomainError::Reason::singular, reply.bytes);
      case ReplyStatus::not_converged:
        throw ConvergenceError(reply.bytes);
      case ReplyStatus::not_implemented:
        throw NotImplemented();
      case ReplyStatus::failed:
        throw Failure(reply.bytes);
      case ReplyStatus::accident:
        throw harness::Accident(reply.bytes);
    }
    Matrix result =
        request.operation == Operation::margin ? Matrix(1, 1) : Matrix(request.n, request.p);
    std::memcpy(result.data(), reply.bytes.data(),
                std::min(reply.bytes.size(), bytes_of(result).size()));
    return result;
  }

  std::map<std::string, std::string> opened_files() {
    const std::lock_guard lock(mutex_);
    std::map<std::string, std::string> inputs = opened_;
    std::erase_if(inputs, [](const auto& entry) { return entry.second.empty(); });
    return inputs;
  }

  void stop_workers() {
    const std::lock_guard lock(mutex_);
    idle_.clear();
  }

 private:
  using Worker = std::unique_ptr<harness::Coprocess>;

  PythonReply ask(harness::Coprocess& worker, std::string_view request) {
    try {
      worker.send(request);
      PythonReply reply{};
      std::memcpy(&reply.header, worker.receive(sizeof reply.header).data(), sizeof reply.header);
      reply.bytes = worker.receive(reply.header.size);
      for (const std::string& entry :
           harness::split(worker.receive(reply.header.files_size), std::string(1, '\0'))) {
        note_opened(entry.substr(1), entry.front() == 'w');
      }
      return reply;
    } catch (const harness::Accident& accident) {
      throw harness::Accident(path_ + ": " + accident.what());
    }
  }

  void note_opened(const std::string& file, bool is_written) {
    const std::lock_guard lock(mutex_);
    std::error_code ignored;
    if (is_written) {
      opened_[file].clear();
    } else if (!opened_.contains(file) && std::filesystem::is_regular_file(file, ignored)) {
      opened_[file] = harness::sha256(file);
    }
  }

  Worker start(std::string& description) {
    constexpr int kHostChannel = 3;
    const char* chosen = std::getenv("STIEFEL_PYTHON");
    Worker worker;
    try {
      worker = std::make_unique<harness::Coprocess>(
          std::vector<std::string>{chosen != nullptr && *chosen != '\0' ? chosen : "python3", "-Bu",
                                   harness::shipped_path("python/host.py"), path_,
                                   std::to_string(source_.size())},
          std::vector{kHostChannel});
    } catch (const std::system_error& error) {
      throw harness::UsageError(
          fmt::format("{}: {}; STIEFEL_PYTHON names another Python", path_, error.what()));
    }
    const PythonReply reply = ask(*worker, source_);
    if (reply.header.status != ReplyStatus::answered) {
      throw harness::UsageError(reply.bytes);
    }
    description = reply.bytes;
    return worker;
  }

  Worker take_worker() {
    {
      const std::lock_guard lock(mutex_);
      std::erase_if(idle_, [](const Worker& worker) { return worker->is_inherited(); });
      if (!idle_.empty()) {
        Worker worker = std::move(idle_.back());
        idle_.pop_back();
        return worker;
      }
    }
    std::string description;
    return start(description);
  }

  std::string path_;
  std::string source_;
  std::string description_;
  std::mutex mutex_;
  std::vector<Worker> idle_;
  std::map<std::string, std::string> opened_;  ///< the hash of each file; empty if it is written
};

std::mutex python_files_mutex;
std::map<std::string, std::shared_ptr<PythonFile>> python_files;

std::shared_ptr<PythonFile> python_file(const std::string& path) {
  const std::lock_guard lock(python_files_mutex);
  if (!python_files.contains(path)) {
    python_files.emplace(path, std::make_shared<PythonFile>(path));
  }
  return python_files.at(path);
}

/// One class of a file.
struct PythonClass {
  std::shared_ptr<PythonFile> file;
  std::int64_t index = 0;
  std::map<std::string, std::string> fields;
  std::string settings;  ///< a line KEY=VALUE for each parameter that the config sets

  template <typename... Matrices>
  std::optional<Matrix> call(Operation operation, Index n, Index p, std::uint32_t seed,
                             double scalar, const Matrices&... matrices) const {
    const auto start = std::chrono::steady_clock::now();
    std::string arguments = settings;
    (arguments.append(bytes_of(matrices)), ...);
    auto result =
        file->call({operation, index, n, p, seed, std::ssize(settings), scalar}, arguments);
    round_trip_seconds +=
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    return result;
  }

  bool defines(const std::string& method) const {
    return std::ranges::count(harness::split(fields.at("own"), " "), method) > 0;
  }
  std::optional<double> number(const std::string& key) const {
    return harness::parse_number(fields.at(key));
  }
};

class HostedChart final : public FiniteDifferenceChart {
 public:
  HostedChart(std::shared_ptr<const PythonClass> type, Matrix point, double beta)
      : FiniteDifferenceChart(std::move(point)), type_(std::move(type)), beta_(beta) {}

  Matrix retract(MatrixView tangent) const override {
    return call(Operation::retract, tangent).value_or(Matrix());
  }
  Matrix inverse(MatrixView point) const override {
    return call(Operation::inverse, point).value_or(Matrix());
  }
  Matrix retract_derivative(MatrixView tangent, MatrixView direction) const override {
    const auto own = type_->defines("retract_derivative")
                         ? call(Operation::retract_derivative, tangent, direction)
                         : std::nullopt;
    return own ? *own : FiniteDifferenceChart::retract_derivative(tangent, direction);
  }
  Matrix inverse_derivative(MatrixView point, MatrixView velocity) const override {
    const auto own = type_->defines("inverse_derivative")
                         ? call(Operation::inverse_derivative, point, velocity)
                         : std::nullopt;
    return own ? *own : FiniteDifferenceChart::inverse_derivative(point, velocity);
  }
  double margin(MatrixView point) const override {
    const auto own = type_->defines("margin") ? call(Operation::margin, point) : std::nullopt;
    return own ? (*own)(0) : FiniteDifferenceChart::margin(point);
  }

 private:
  template <typename... Arguments>
  std::optional<Matrix> call(Operation operation, const Arguments&... arguments) const {
    const Matrix& u = anchor();
    if (((arguments.rows() != u.rows() || arguments.cols() != u.cols()) || ...)) {
      throw InvalidArgument("a chart's argument must have the shape of its anchor");
    }
    return type_->call(operation, u.rows(), u.cols(), serial_, beta_, u, Matrix(arguments)...);
  }

  std::shared_ptr<const PythonClass> type_;
  double beta_;
  std::uint32_t serial_ = next_serial++;
};

/// Its texts are views, which each copy of `make` keeps alive.
ChartType hosted_chart(const std::shared_ptr<const PythonClass>& type) {
  const std::string& implements = type->fields.at("implements");
  const bool has_metric = std::ranges::any_of(chart_types(), [&](const ChartType& ours) {
    return ours.name == implements && ours.depends_on_beta;
  });
  const bool depends_on_beta = !type->fields.at("depends_on_beta").empty();
  const std::optional<double> declared = type->number("second_order_beta");
  return {.name = type->fields.at("name"),
          .make =
              [type](Matrix anchor, double beta) {
                return std::make_unique<HostedChart>(type, std::move(anchor), beta);
              },
          .second_order_beta = !declared && has_metric ? type->number("beta") : declared,
          .sharp_bounds = {type->number("lipschitz"), type->number("radius")},
          .depends_on_beta = depends_on_beta,
          .implements = implements};
}

CurveType hosted_curve(const std::shared_ptr<const PythonClass>& type) {
  const auto function = [&](Operation operation) -> CurveType::Function {
    return [type, operation](Index n, Index p, std::uint32_t seed, double t) {
      return type->call(operation, n, p, seed, t).value_or(Matrix());
    };
  };
  return {type->fields.at("name"), function(Operation::point),
          type->defines("derivative") ? function(Operation::derivative) : nullptr};
}

InterpolatorType hosted_interpolator(const std::shared_ptr<const PythonClass>& type) {
  return {type->fields.at("name"), [type](const HermiteData& data) -> HermiteCurve {
            const auto call = [type, data, serial = next_serial++](Operation operation, double t) {
              const auto& [first, last] = data.points;
              return type->call(operation, first.rows(), first.cols(), serial, t, first, last,
                                data.derivatives[0], data.derivatives[1]);
            };
            call(Operation::set_up, 0.0);
            return [call](double t) { return call(Operation::interpolate, t).value_or(Matrix()); };
          }};
}

/// `kind` is the Python type of the default.
harness::Key parameter_key(const std::string& name, const std::string& kind,
                           const std::string& fallback) {
  constexpr auto kLargest = std::numeric_limits<std::int64_t>::max();
  harness::Key key = kind == "int" ? harness::integer_key(name, fallback, -kLargest, kLargest, "")
                                   : harness::text_key(name, fallback, "");
  using enum harness::Key::Type;
  key.type = kind == "bool" ? flag : kind == "float" ? real : key.type;
  return key;
}

/// Takes the fields TYPE.PARAMETER and file.NUMBER of a class.
void add_declarations(PythonClass& type, const std::vector<harness::Setting>& parameters,
                      LoadedPlugin& loaded) {
  for (const auto& [field, value] : type.fields) {
    const std::vector<std::string> parts = harness::split(field, ".");
    if (parts.front() == "file") {
      loaded.plugin.files.push_back(value);
    } else if (parts.size() == 2) {
      const harness::Key& key = loaded.parameters.emplace_back(parameter_key(
          harness::lower_case(type.fields.at("name")) + '.' + parts[1], parts[0], value));
      const auto given = std::ranges::find(parameters, key.name, &harness::Setting::key);
      if (given != parameters.end()) {
        type.settings += fmt::format("{}={}\n", parts[1],
                                     harness::parse_values(key, given->value, given->origin)[0]);
      }
    }
  }
}

}  // namespace

LoadedPlugin load_python_plugin(const std::string& path,
                                const std::vector<harness::Setting>& parameters) {
  const std::shared_ptr<PythonFile> file = python_file(path);
  LoadedPlugin loaded;
  std::int64_t index = 0;
  for (const std::string& line : harness::split(file->description(), "\n")) {
    const auto type = std::make_shared<PythonClass>(PythonClass{file, index++});
    for (const std::string& field : harness::split(line, "\t")) {
      const std::size_t equals = field.find('=');
      type->fields[field.substr(0, equals)] = field.substr(equals + 1);
    }
    add_declarations(*type, parameters, loaded);
    const std::string origin = path + ':' + type->fields.at("line");
    if (type->fields.at("base") == "Interpolator") {
      loaded.plugin.interpolators.push_back({hosted_interpolator(type), origin});
    } else if (type->fields.at("base") == "Chart") {
      const double order = type->number("order").value_or(2.0);
      const bool is_small_integer = std::abs(order) < 100.0 && order == std::floor(order);
      loaded.plugin.charts.push_back(
          {hosted_chart(type), origin, is_small_integer ? static_cast<int>(order) : 0});
    } else {
      loaded.plugin.curves.push_back({hosted_curve(type), origin});
    }
  }
  return loaded;
}

std::map<std::string, std::string> undeclared_files(const std::string& path) {
  return python_file(path)->opened_files();
}

void stop_python_workers() {
  const std::lock_guard lock(python_files_mutex);
  for (const auto& [path, file] : python_files) {
    file->stop_workers();
  }
}

double seconds_in_python() { return python_seconds; }

double seconds_in_communication() { return round_trip_seconds - python_seconds; }

}  // namespace stiefel::plugins
