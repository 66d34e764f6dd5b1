#include "plugins/plugins.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <cstdio>
#include <mutex>

#include "harness/errors.hpp"
#include "harness/files.hpp"
#include "harness/inputs.hpp"
#include "harness/text.hpp"
#include "plugins/python_plugin.hpp"
#include "plugins/stalls.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel::plugins {
namespace {

using harness::UsageError;

/// Names that the keys and tables already use, besides those of the library's charts.
constexpr const char* kReservedNames =
    "all none auto svd long fisher-kpp geodesic qr-factor polar-factor exp-skew cayley-transform "
    "cayley-horizontal "
    "cayley-canonical cayley-spectral cayley-frobenius factor projection";

bool is_python_file(const std::filesystem::path& file) {
  return harness::lower_case(file.extension().string()) == ".py";
}

/// The library stays loaded, since its charts' code and names live in it.
LoadedPlugin load_shared_library(const std::string& file,
                                 const std::vector<harness::Setting>& parameters) {
  void* library = dlopen(std::filesystem::absolute(file).c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) {
    throw UsageError(fmt::format(
        "{}: a plugin is a .py file, or a shared library built against this version: {}", file,
        dlerror()));
  }
  void* entry = dlsym(library, "stiefel_plugin");
  if (entry == nullptr) {
    throw UsageError(file + ": it must include <stiefel/plugin.hpp> and define stiefel_plugin");
  }
  LoadedPlugin loaded;
  Plugin& plugin = loaded.plugin;
  plugin.folder = std::filesystem::absolute(file).parent_path() / "";
  for (const harness::Setting& setting : parameters) {
    if (const std::optional<double> value = harness::parse_number(setting.value)) {
      plugin.given[setting.key] = *value;
    }
  }
  try {
    reinterpret_cast<decltype(&stiefel_plugin)>(entry)(plugin);
  } catch (const std::exception& error) {
    throw UsageError(fmt::format("{}: stiefel_plugin threw: {}", file, error.what()));
  }
  for (const auto& [key, value] : plugin.defaults) {
    loaded.parameters.push_back({key, harness::Key::Type::real, harness::format_number(value)});
  }
  return loaded;
}

LoadedPlugin load_plugin(const std::string& file, const std::vector<harness::Setting>& parameters) {
  if (!is_python_file(file)) {
    stop_python_workers();  // They would stay with the process that only waits.
    harness::forbid_early_exit();
  }
  const std::jthread watch = watch_for_stalls();
  const RunningCall running(file, "load");
  return is_python_file(file) ? load_python_plugin(file, parameters)
                              : load_shared_library(file, parameters);
}

/// The plugin, and then the data files that it declares.
std::vector<std::filesystem::path> files_of(const std::string& file) {
  constexpr std::size_t kLargestKept = 100 * harness::kMegabyte;  // Each run of a sweep has a copy.
  std::vector<std::filesystem::path> paths{file};
  const LoadedPlugin loaded = load_plugin(file, {});
  for (const std::string& name : loaded.plugin.files) {
    const std::filesystem::path relative = std::filesystem::path(name).lexically_normal();
    const std::filesystem::path path = paths.front().parent_path() / relative;
    if (relative.is_absolute() || relative.string().starts_with("..") || !is_regular_file(path) ||
        file_size(path) > kLargestKept) {
      throw UsageError(fmt::format(
          "{}: files: '{}' must be a file in or below the plugin's folder, of at most {} MB", file,
          harness::excerpt(name), kLargestKept / harness::kMegabyte));
    }
    paths.push_back(path);
  }
  return paths;
}

/// Checks the config's parameters against the declared keys, and returns the defaults of the rest.
std::vector<harness::Setting> check_parameters(const harness::Config& config,
                                               std::vector<harness::Key> declared) {
  std::ranges::copy_if(config.keys(), std::back_inserter(declared), [](const harness::Key& key) {
    return key.name.find('.') == std::string::npos;  // for the hints in a message
  });
  harness::Config known(std::move(declared));
  for (const harness::Setting& setting : config.parameters()) {
    known.key(setting.key, setting.origin);
  }
  known.apply(config.parameters());
  std::vector<harness::Setting> defaults = known.parameters();
  std::erase_if(defaults, [&](const harness::Setting& s) { return known.given(s.key); });
  return defaults;
}

ChartType checked_declaration(ChartType type, int order, const std::string& origin) {
  if (order < 1 || (order > 2 && !type.second_order_beta)) {
    throw UsageError(origin +
                     ": order must be a whole number from 1, and above 2 it needs "
                     "second_order_beta, the metric under which it holds");
  }
  for (const auto& [name, value] : {std::pair("lipschitz", type.sharp_bounds.lipschitz),
                                    {"radius", type.sharp_bounds.radius},
                                    {"second_order_beta", type.second_order_beta}}) {
    if (value && !(*value > 0.0 && std::isfinite(*value))) {
      throw UsageError(
          fmt::format("{}: {} must be positive and finite, not {}", origin, name, *value));
    }
  }
  try {
    type.follows_metric = !type.implements.empty() && chart_type(type.implements).follows_metric;
  } catch (const InvalidArgument& error) {
    throw UsageError(fmt::format("{}: implements: {}", origin, error.what()));
  }
  type.paper_bounds = {};
  return type;
}

}  // namespace

harness::Key plugins_key() {
  return {.name = kPluginsKey,
          .help =
              "Python files or shared libraries with your own charts, curves and "
              "interpolators; their code is run",
          .is_list = true,
          .is_kept = true,
          .input_files = files_of};
}

bool is_plugin(const ChartType& type) {
  return std::ranges::count(chart_types(), type.name, &ChartType::name) == 0;
}

double implemented_beta(const ChartType& type) {
  const bool has_metric = !type.implements.empty() && chart_type(type.implements).depends_on_beta;
  return has_metric ? type.second_order_beta.value_or(kEuclidean) : kEuclidean;
}

const Plugins& Plugins::of(const harness::Config& config) {
  static std::mutex mutex;
  static std::map<std::vector<std::string>, Plugins> loaded;
  std::vector<std::string> identity = config.texts(kPluginsKey);
  for (const harness::Setting& setting : config.parameters()) {
    identity.push_back(setting.key + '=' + setting.value);
  }
  const std::lock_guard lock(mutex);
  return loaded.try_emplace(identity, config).first->second;
}

Plugins::Plugins(const harness::Config& config)
    : files_(config.texts(kPluginsKey)), all_charts_(chart_types().begin(), chart_types().end()) {
  for (const ChartType& type : chart_types()) {
    owners_[std::string(type.name)] = "the library";
  }
  for (const std::string& name : harness::split(kReservedNames, " ")) {
    owners_[name] = "the experiments";
  }
  std::vector<harness::Key> parameters;
  for (const std::string& file : files_) {
    const LoadedPlugin loaded = load_plugin(file, config.parameters());
    add(file, loaded.plugin);
    parameters.insert(parameters.end(), loaded.parameters.begin(), loaded.parameters.end());
  }
  for (const PluginChart& chart : charts_) {
    all_charts_.push_back(guarded(chart, Scrutiny::strict));
  }
  defaults_ = check_parameters(config, parameters);
  for (const auto& [copy, file] : harness::kept_files(config)) {
    hashes_[file] = harness::sha256(file);
  }
  std::fflush(nullptr);  // The runs of a sweep are forks, which would repeat what is buffered.
}

void Plugins::add(const std::string& file, const Plugin& plugin) {
  const std::jthread watch = watch_for_stalls();
  if (plugin.charts.empty() && plugin.curves.empty() && plugin.interpolators.empty()) {
    throw UsageError(file + (is_python_file(file)
                                 ? ": it has no subclass of stiefel.Chart, Curve or Interpolator"
                                 : ": it adds no chart, curve or interpolator"));
  }
  const std::string place = is_python_file(file) ? "" : file + ", from ";
  for (const auto& [declared, origin, order] : plugin.charts) {
    admit("chart", declared.name, declared.make != nullptr, place + origin);
    const ChartType type = checked_declaration(declared, order, place + origin);
    charts_.push_back({type, left_out(type), is_python_file(file), order});
  }
  for (const auto& [curve, origin, order] : plugin.curves) {
    admit("curve", curve.name, curve.point != nullptr, place + origin);
    curves_.push_back(curve);
  }
  for (const auto& [interpolator, origin, order] : plugin.interpolators) {
    admit("interpolator", interpolator.name, interpolator.make != nullptr, place + origin);
    interpolators_.push_back(interpolator);
    guarded_interpolators_.push_back(guarded(interpolator));
  }
}

void Plugins::admit(const std::string& kind, std::string_view name, bool has_code,
                    const std::string& origin) {
  if (!has_code) {
    throw UsageError(
        fmt::format("{}: the {} has no `{}`", origin, kind, kind == "curve" ? "point" : "make"));
  }
  // A name is one word in configs, file names and plot scripts.
  constexpr std::size_t kLongestName = 24;
  const auto is_allowed = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '-' || c == '_';
  };
  if (name.empty() || name.size() > kLongestName || !std::ranges::all_of(name, is_allowed) ||
      std::isalpha(static_cast<unsigned char>(name.front())) == 0) {
    throw UsageError(fmt::format(
        "{}: '{}' cannot be a name; take up to {} letters, digits, - and _, with a letter first",
        origin, harness::excerpt(name), kLongestName));
  }
  if (const auto [owner, is_new] = owners_.emplace(harness::lower_case(name), origin); !is_new) {
    throw UsageError(fmt::format("{}: the name '{}' is in use by {}", origin, name, owner->second));
  }
  names_[kind].emplace_back(name);
}

void Plugins::require_unchanged() const {
  std::map<std::string, std::string> hashes = undeclared_files(files_);
  hashes.insert(hashes_.begin(), hashes_.end());
  for (const auto& [file, hash] : hashes) {
    if (std::filesystem::exists(file) && harness::sha256(file) != hash) {
      throw UsageError(fmt::format("'{}' has changed since it was loaded", file));
    }
  }
}

}  // namespace stiefel::plugins
