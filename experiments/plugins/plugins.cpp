#include "plugins/plugins.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "harness/errors.hpp"
#include "harness/files.hpp"
#include "harness/inputs.hpp"
#include "harness/text.hpp"
#include "plugins/python_plugin.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel::plugins {
namespace {

using harness::UsageError;

/// What the keys and tables use beside the names of the library's charts.
constexpr const char* kReservedNames =
    "all none auto svd long fisher-kpp geodesic qr-factor polar-factor exp-skew cayley-transform "
    "cayley-horizontal "
    "cayley-canonical cayley-spectral cayley-frobenius factor projection";

bool is_python_file(const std::filesystem::path& file) {
  return harness::lower_case(file.extension().string()) == ".py";
}

/// The library stays loaded, since its charts' code and names live in it.
Plugin load_shared_library(const std::string& file) {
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
  Plugin plugin;
  try {
    reinterpret_cast<decltype(&stiefel_plugin)>(entry)(plugin);
  } catch (const std::exception& error) {
    throw UsageError(fmt::format("{}: stiefel_plugin threw: {}", file, error.what()));
  }
  for (auto& chart : plugin.charts) {
    chart.origin = file + ", from " + chart.origin;
  }
  for (auto& curve : plugin.curves) {
    curve.origin = file + ", from " + curve.origin;
  }
  return plugin;
}

ChartType checked_declaration(ChartType type, const std::string& origin) {
  if (!type.make) {
    throw UsageError(origin + ": the chart has no `make`");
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
  return harness::text_key(kPluginsKey, "",
                           "Python files or shared libraries with charts and curves of your own; "
                           "their code is run")
      .kept();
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
  const std::vector<std::string>& files = config.texts(kPluginsKey);
  const std::lock_guard lock(mutex);
  if (!loaded.contains(files)) {
    harness::kept_files(config);
  }
  return loaded.try_emplace(files, files).first->second;
}

Plugins::Plugins(const std::vector<std::string>& files)
    : all_charts_(chart_types().begin(), chart_types().end()) {
  for (const ChartType& type : chart_types()) {
    owners_[std::string(type.name)] = "the library";
  }
  for (const std::string& name : harness::split(kReservedNames, " ")) {
    owners_[name] = "the experiments";
  }
  for (const std::string& file : files) {
    const std::string& source = sources_[file] = harness::read_file(file);
    add(file, is_python_file(file) ? load_python_plugin(file, source) : load_shared_library(file));
  }
}

void Plugins::add(const std::string& file, const Plugin& plugin) {
  if (plugin.charts.empty() && plugin.curves.empty()) {
    throw UsageError(file + (is_python_file(file)
                                 ? ": it has no subclass of stiefel.Chart or stiefel.Curve"
                                 : ": it adds no chart and no curve"));
  }
  for (const auto& [declared, origin] : plugin.charts) {
    claim_name(declared.name, origin);
    const ChartType type = checked_declaration(declared, origin);
    charts_.push_back({type, left_out(type), is_python_file(file)});
    all_charts_.push_back(guard(charts_.back(), Scrutiny::strict));
  }
  for (const auto& [curve, origin] : plugin.curves) {
    claim_name(curve.name, origin);
    if (!curve.point) {
      throw UsageError(origin + ": the curve has no `point`");
    }
    curves_.push_back(curve);
  }
}

void Plugins::claim_name(std::string_view name, const std::string& origin) {
  // A name is one word in configs, file names and plot scripts.
  constexpr std::size_t kLongestName = 24;
  const auto is_allowed = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '-' || c == '_';
  };
  if (name.empty() || name.size() > kLongestName || !std::ranges::all_of(name, is_allowed) ||
      std::isalpha(static_cast<unsigned char>(name.front())) == 0) {
    throw UsageError(fmt::format(
        "{}: '{}' cannot be a name; take up to {} letters, digits, - and _, with a letter first",
        origin, name, kLongestName));
  }
  if (const auto [owner, is_new] = owners_.emplace(harness::lower_case(name), origin); !is_new) {
    throw UsageError(fmt::format("{}: the name '{}' is in use by {}", origin, name, owner->second));
  }
}

ChartType Plugins::guard(const PluginChart& chart, Scrutiny scrutiny) const {
  return guarded(chart.unguarded, chart.missing, scrutiny, log_);
}

std::vector<std::string> Plugins::chart_names() const {
  std::vector<std::string> names;
  names.reserve(charts_.size());
  for (const PluginChart& chart : charts_) {
    names.emplace_back(chart.unguarded.name);
  }
  return names;
}

std::vector<std::string> Plugins::curve_names() const {
  std::vector<std::string> names;
  names.reserve(curves_.size());
  for (const CurveType& curve : curves_) {
    names.push_back(curve.name);
  }
  return names;
}

void Plugins::require_unchanged() const {
  for (const auto& [file, source] : sources_) {
    if (harness::read_file(file) != source) {
      throw UsageError(fmt::format("'{}' has changed since it was loaded", file));
    }
  }
}

}  // namespace stiefel::plugins
