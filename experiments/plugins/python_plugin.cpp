#include "plugins/python_plugin.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <mutex>
#include <nlohmann/json.hpp>
#include <set>
#include <system_error>
#include <thread>

#include "harness/errors.hpp"
#include "harness/files.hpp"
#include "harness/inputs.hpp"
#include "harness/process.hpp"
#include "harness/resources.hpp"
#include "harness/text.hpp"
#include "plugins/failure.hpp"

// A Python plugin runs in host.py, in processes of its own. So the programs need no Python to
// build, and can use any environment. Each message has three parts and a number:
//
//   request: the instance's identity, the method's name, its matrix arguments, and t
//   reply:   the classes of an error, the result or the reason, the files opened, and the seconds

namespace stiefel::plugins {
namespace {

thread_local double python_seconds = 0.0;
thread_local double round_trip_seconds = 0.0;

struct HostMessage {
  std::array<std::string, 3> parts;
  double number = 0.0;
};

HostMessage exchange_messages(harness::Coprocess& worker, const HostMessage& request) {
  const auto& [first, second, third] = request.parts;
  struct {
    std::array<std::uint64_t, 3> sizes;
    double number;
  } header{{first.size(), second.size(), third.size()}, request.number};
  // Send in one write, since each write would wake the worker.
  worker.send(std::string(reinterpret_cast<char*>(&header), sizeof header) + first + second +
              third);
  std::memcpy(&header, worker.receive(sizeof header).data(), sizeof header);
  const auto& sizes = header.sizes;
  return {{worker.receive(sizes[0]), worker.receive(sizes[1]), worker.receive(sizes[2])},
          header.number};
}

[[noreturn]] void throw_python_error(const std::string& classes, const std::string& reason) {
  const auto is_a = [&](const char* name) {
    return std::ranges::count(harness::split(classes, " "), name) > 0;
  };
  if (is_a("accident") || is_a("builtins.MemoryError")) {
    throw harness::Accident(reason);
  }
  if (is_a("stiefel.DomainError")) {
    throw DomainError(DomainError::Reason::singular, reason);
  }
  if (is_a("stiefel.ConvergenceError")) {
    throw ConvergenceError(reason);
  }
  if (is_a("builtins.NotImplementedError")) {
    throw NotImplemented();
  }
  throw Failure(reason);
}

/// One plugin file, with a worker process for each thread that calls it. Requests are
/// self-contained, so any worker can serve them.
class PythonFile {
 public:
  explicit PythonFile(std::string path)
      : path_(std::move(path)), source_(harness::read_file(path_)) {
    classes_ = nlohmann::json::parse(start(own_worker()));
  }

  /// What host.py says of each class.
  const nlohmann::json& classes() const { return classes_; }

  HostMessage call(const HostMessage& request) {
    Worker& worker = own_worker();
    if (!worker || worker->is_inherited()) {
      start(worker);
    }
    return ask(*worker, request);
  }

  /// These two must not run during a call.
  const std::map<std::string, std::string>& opened_files() const { return opened_; }
  void stop_workers() { workers_.clear(); }

 private:
  using Worker = std::unique_ptr<harness::Coprocess>;

  Worker& own_worker() {
    const std::lock_guard lock(mutex_);
    return workers_[std::this_thread::get_id()];
  }

  /// Starts a worker and loads the plugin. Returns the description of its classes.
  std::string start(Worker& worker) try {
    constexpr int kHostChannel = 3;
    const char* chosen = std::getenv("STIEFEL_PYTHON");
    const std::vector<std::string> command = {
        chosen != nullptr && *chosen != '\0' ? chosen : "python3", "-Bu",
        harness::shipped_path("python/host.py"), path_};
    Worker started = std::make_unique<harness::Coprocess>(command, std::vector{kHostChannel});
    const auto [error, result, files] = ask(*started, {{"", "load", source_}}).parts;
    if (!error.empty()) {
      throw harness::UsageError(result);
    }
    worker = std::move(started);
    return result;
  } catch (const std::system_error& error) {
    throw harness::UsageError(
        fmt::format("{}: {}; STIEFEL_PYTHON names another Python", path_, error.what()));
  }

  HostMessage ask(harness::Coprocess& worker, const HostMessage& request) try {
    HostMessage reply = exchange_messages(worker, request);
    for (const std::string& entry : harness::split(reply.parts[2], {"\0", 1})) {
      const std::lock_guard lock(mutex_);
      const std::string file = entry.substr(1);
      std::error_code ignored;
      if (entry.front() == 'w') {
        written_.insert(file);
        opened_.erase(file);
      } else if (!written_.contains(file) && !opened_.contains(file) &&
                 std::filesystem::is_regular_file(file, ignored)) {
        opened_.emplace(file, harness::sha256(file));
      }
    }
    return reply;
  } catch (const harness::Accident& accident) {
    throw harness::Accident(path_ + ": " + accident.what());
  }

  std::string path_;
  std::string source_;
  nlohmann::json classes_;
  std::mutex mutex_;
  std::map<std::thread::id, Worker> workers_;
  std::map<std::string, std::string> opened_;  ///< the hash of each file that is only read
  std::set<std::string> written_;
};

std::map<std::string, PythonFile> python_files;

/// One class of a file, with the values of its parameters.
struct PythonClass {
  PythonFile* file;
  std::string identity;
};

template <typename... Matrices>
std::string entries_of(const Matrices&... matrices) {
  std::string bytes;
  (bytes.append(reinterpret_cast<const char*>(matrices.data()), sizeof(double) * matrices.size()),
   ...);
  return bytes;
}

/// A chart, curve or interpolator. A worker constructs it at its first call, and caches it.
class PythonInstance {
 public:
  /// `data` holds the entries of the constructor's matrices.
  PythonInstance(const PythonClass& type, Index n, Index p, std::uint32_t seed,
                 double beta = kEuclidean, const std::string& data = "")
      : file_(type.file),
        n_(n),
        p_(p),
        identity_(fmt::format("{}\n[{}, {}, {}, {}]\n", type.identity, n, p, seed, beta) + data) {}

  /// Passes the matrices, or else t. The result is empty if the plugin leaves it to us.
  template <typename... Matrices>
  Matrix call(const std::string& method, double t, const Matrices&... matrices) const {
    if (((matrices.rows() != n_ || matrices.cols() != p_) || ...)) {
      throw InvalidArgument("a chart's argument must have the shape of its anchor");
    }
    const auto start = std::chrono::steady_clock::now();
    const HostMessage reply =
        file_->call({{identity_, method, entries_of(Matrix(matrices)...)}, t});
    round_trip_seconds +=
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    python_seconds += reply.number;
    const auto& [error, entries, files] = reply.parts;
    if (!error.empty()) {
      throw_python_error(error, entries);
    }
    const Index rows = method == "margin" ? 1 : n_;
    Matrix result(rows, std::ssize(entries) / rows / Index{sizeof(double)});
    entries.copy(reinterpret_cast<char*>(result.data()), sizeof(double) * result.size());
    return result;
  }

 private:
  PythonFile* file_;
  Index n_;
  Index p_;
  std::string identity_;
};

/// Takes the place of the seed for charts and interpolators, so that each does its own setup.
std::atomic<std::uint32_t> next_serial = 0;

class HostedChart final : public FiniteDifferenceChart {
 public:
  HostedChart(const PythonClass& type, const Matrix& u, double beta)
      : FiniteDifferenceChart(u),
        chart_(type, u.rows(), u.cols(), next_serial++, beta, entries_of(anchor())) {}

  Matrix retract(MatrixView tangent) const override { return chart_.call("retract", 0, tangent); }
  Matrix inverse(MatrixView point) const override { return chart_.call("inverse", 0, point); }
  Matrix retract_derivative(MatrixView tangent, MatrixView direction) const override {
    const Matrix own = chart_.call("retract_derivative", 0, tangent, direction);
    return own.size() > 0 ? own : FiniteDifferenceChart::retract_derivative(tangent, direction);
  }
  Matrix inverse_derivative(MatrixView point, MatrixView velocity) const override {
    const Matrix own = chart_.call("inverse_derivative", 0, point, velocity);
    return own.size() > 0 ? own : FiniteDifferenceChart::inverse_derivative(point, velocity);
  }
  double margin(MatrixView point) const override {
    const Matrix own = chart_.call("margin", 0, point);
    return own.size() > 0 ? own(0) : FiniteDifferenceChart::margin(point);
  }

 private:
  PythonInstance chart_;
};

/// Its texts are views of `fields`.
Plugin::Entry<ChartType> hosted_chart(const PythonClass& type, const nlohmann::json& fields,
                                      const std::string& origin) {
  const auto text = [&](const char* key) { return fields[key].get<std::string_view>(); };
  const auto number = [&](const char* key) { return harness::parse_number(text(key)); };
  const bool has_metric = std::ranges::any_of(chart_types(), [&](const ChartType& ours) {
    return ours.name == text("implements") && ours.depends_on_beta;
  });
  const double order = number("order").value_or(2.0);
  return {{.name = text("name"),
           .make = [type](const Matrix& u,
                          double beta) { return std::make_unique<HostedChart>(type, u, beta); },
           .second_order_beta =
               number(has_metric && !number("second_order_beta") ? "beta" : "second_order_beta"),
           .sharp_bounds = {number("lipschitz"), number("radius")},
           .depends_on_beta = fields["depends_on_beta"].get<bool>(),
           .implements = text("implements")},
          origin,
          std::abs(order) < 100.0 && order == std::floor(order) ? static_cast<int>(order) : 0};
}

CurveType hosted_curve(const PythonClass& type, const std::string& name, bool has_derivative) {
  const auto function = [&](const char* method) -> CurveType::Function {
    return [type, method](Index n, Index p, std::uint32_t seed, double t) {
      return PythonInstance(type, n, p, seed).call(method, t);
    };
  };
  return {name, function("point"), has_derivative ? function("derivative") : nullptr};
}

InterpolatorType hosted_interpolator(const PythonClass& type, const std::string& name) {
  return {name, [type](const HermiteData& data) -> HermiteCurve {
            const auto& [u, v] = data.points;
            const PythonInstance curve(type, u.rows(), u.cols(), next_serial++, kEuclidean,
                                       entries_of(u, v, data.derivatives[0], data.derivatives[1]));
            curve.call("setup", 0);
            return [curve](double t) { return curve.call("point", t); };
          }};
}

/// Adds a key for each parameter of a class, and returns the values that the config gives them.
nlohmann::json declare_class_parameters(const nlohmann::json& fields,
                                        const std::vector<harness::Setting>& settings,
                                        std::vector<harness::Key>& keys) {
  using enum harness::Key::Type;
  const std::map<std::string, harness::Key::Type> types = {
      {"bool", flag}, {"int", integer}, {"float", real}, {"str", text}};
  nlohmann::json values = nlohmann::json::object();
  for (const auto& [name, declared] : fields["parameters"].items()) {
    const harness::Key key{harness::lower_case(fields.value("name", "") + '.' + name),
                           types.at(declared.value("type", "")), declared.value("default", "")};
    keys.push_back(key);
    if (const auto given = std::ranges::find(settings, key.name, &harness::Setting::key);
        given != settings.end()) {
      const std::string value = harness::parse_values(key, given->value, given->origin).front();
      values[name] = key.type == text ? nlohmann::json(value) : nlohmann::json::parse(value);
    }
  }
  return values;
}

}  // namespace

LoadedPlugin load_python_plugin(const std::string& path,
                                const std::vector<harness::Setting>& parameters) {
  PythonFile& file = python_files.try_emplace(path, path).first->second;
  LoadedPlugin loaded;
  Plugin& plugin = loaded.plugin;
  for (std::size_t index = 0; index < file.classes().size(); ++index) {
    const nlohmann::json& fields = file.classes()[index];
    const nlohmann::json values = declare_class_parameters(fields, parameters, loaded.parameters);
    const PythonClass type{&file, fmt::format("[{}, {}]", index, values.dump())};
    const std::string name = fields.value("name", "");
    const std::string origin = path + ':' + fields["line"].dump();
    plugin.files.insert(plugin.files.end(), fields["files"].begin(), fields["files"].end());
    if (fields["base"] == "Chart") {
      plugin.charts.push_back(hosted_chart(type, fields, origin));
    } else if (fields["base"] == "Curve") {
      plugin.curves.push_back(
          {hosted_curve(type, name, fields["has_derivative"].get<bool>()), origin});
    } else {
      plugin.interpolators.push_back({hosted_interpolator(type, name), origin});
    }
  }
  return loaded;
}

std::map<std::string, std::string> undeclared_files(const std::vector<std::string>& paths) {
  std::map<std::string, std::string> hashes;
  for (const auto& [path, file] : python_files) {
    if (std::ranges::count(paths, path) > 0) {
      hashes.insert(file.opened_files().begin(), file.opened_files().end());
    }
  }
  return hashes;
}

void stop_python_workers() {
  for (auto& [path, file] : python_files) {
    file.stop_workers();
  }
}

double seconds_in_python() { return python_seconds; }

double seconds_in_communication() { return round_trip_seconds - python_seconds; }

}  // namespace stiefel::plugins
