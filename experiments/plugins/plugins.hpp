#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "harness/config.hpp"
#include "plugins/guard.hpp"

namespace stiefel::plugins {

inline constexpr const char* kPluginsKey = "plugins";

harness::Key plugins_key();

/// Whether the chart is not the library's.
bool is_plugin(const ChartType& type);

/// The β of the library's chart that a plugin's chart implements; 1 where β plays no part.
double implemented_beta(const ChartType& type);

/// The plugins of one config.
class Plugins {
 public:
  /// Loads them on first use, which runs their code, and keeps them. Throws UsageError, with the
  /// file and line, for one that cannot be loaded or has a name that is in use, and for a
  /// parameter that none of them has.
  static const Plugins& of(const harness::Config& config);

  explicit Plugins(const harness::Config& config);

  /// The library's charts and then the plugins', guarded strictly.
  std::span<const ChartType> all_charts() const { return all_charts_; }

  const std::vector<PluginChart>& charts() const { return charts_; }
  const std::vector<CurveType>& unguarded_curves() const { return curves_; }
  const std::vector<InterpolatorType>& unguarded_interpolators() const { return interpolators_; }
  const std::vector<InterpolatorType>& interpolators() const { return guarded_interpolators_; }

  /// The names of the plugins' "chart", "curve" or "interpolator" types.
  const std::vector<std::string>& names(const std::string& kind) const { return names_.at(kind); }

  /// The parameters that the config did not set, at their defaults.
  const std::vector<harness::Setting>& default_parameters() const { return defaults_; }

  /// Throws UsageError if a plugin or one of its data files has changed since it was loaded.
  void require_unchanged() const;

 private:
  void add(const std::string& file, const Plugin& plugin);
  void admit(const std::string& kind, std::string_view name, bool has_code,
             const std::string& origin);

  std::vector<std::string> files_;
  std::map<std::string, std::string> hashes_;  ///< of those and their data files, when loaded
  std::map<std::string, std::string> owners_;  ///< of each name, in lower case
  std::map<std::string, std::vector<std::string>> names_ = {
      {"chart", {}}, {"curve", {}}, {"interpolator", {}}};
  std::vector<harness::Setting> defaults_;
  std::vector<PluginChart> charts_;
  std::vector<CurveType> curves_;
  std::vector<InterpolatorType> interpolators_;
  std::vector<InterpolatorType> guarded_interpolators_;
  std::vector<ChartType> all_charts_;
};

}  // namespace stiefel::plugins
