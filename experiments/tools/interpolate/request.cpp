#include "tools/interpolate/request.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "harness/atomic_folder.hpp"
#include "harness/interrupts.hpp"
#include "harness/text.hpp"
#include "matrix_files/formats.hpp"
#include "stiefel/interpolation/nodes.hpp"
#include "stiefel/linalg/errors.hpp"
#include "tools/inputs/chart_keys.hpp"

namespace stiefel::tools {
namespace {

using harness::UsageError;

std::vector<Vector> requested_parameters(const harness::Config& config,
                                         const ParameterNames& parameters) {
  std::vector<Vector> at;
  for (const std::string& text : config.texts("at")) {
    std::optional<Vector> parameter = parameters.parse(text);
    if (!parameter) {
      throw UsageError(fmt::format("--at: expected finite numbers as in {0},{0},... but found {1}",
                                   harness::join(parameters.names, ":"), excerpt(text)));
    }
    at.push_back(std::move(*parameter));
  }
  return at;
}

void require_usable_scheme(Scheme scheme, bool smooths, const SampleList& list) {
  const bool is_least_squares = smooths && scheme == Scheme::polynomial;
  if (scheme != Scheme::rbf && scheme != Scheme::kriging && !is_least_squares &&
      list.nodes.cols() > 1) {
    throw UsageError(fmt::format(
        "{}: its parameters are {}: the scheme {} takes one parameter; for several, use rbf or "
        "kriging",
        list.file.string(), harness::join(list.parameters.names, ", "), scheme_name(scheme)));
  }
  for (Index i = 0; i < list.nodes.rows(); ++i) {
    if (scheme == Scheme::hermite && list.samples[i].derivatives.empty()) {
      throw UsageError(
          fmt::format("{}: hermite needs a file in the column derivative for {}; add it, or use "
                      "--scheme spline",
                      list.file.string(), list.describe(i)));
    }
  }
}

double requested_smoothing(const std::string& text) {
  const double smoothing = harness::parse_number(text).value_or(NAN);
  if (harness::lower_case(text) == "auto") {
    return kAutomaticSmoothing;
  }
  if (!(smoothing >= 0.0 && std::isfinite(smoothing))) {
    throw UsageError("--smooth: expected auto or a distance, but found " + excerpt(text));
  }
  return smoothing;
}

FitOptions requested_options(const harness::Config& config, const Request& request) {
  FitOptions options{.method = config.has("method") ? config.text("method") : "auto",
                     .alignment = alignment_named(config.text("align")),
                     .frame = {.tolerance = config.real("tolerance")},
                     .is_cancelled = harness::DeferredInterrupts::is_waiting};
  const ChartType& chart = chart_type(config.text("chart"));
  if (config.given("chart") && options.method == "projection" && !request.barycentre) {
    warn("the method projection uses no --chart");
  }
  if (config.given("chart")) {
    options.charts = {chart};
  }
  const bool tries_all_charts = options.method != "single" && options.charts.empty();
  options.beta =
      checked_beta(config, chart.depends_on_beta || tries_all_charts || request.validate);
  if (config.has("scheme")) {
    options.scheme = scheme_named(config.text("scheme"));
  }
  if (config.has("degree")) {
    options.degree = std::stoi(config.text("degree"));
  }
  for (const std::string& name : config.texts("scale")) {
    options.scale.push_back(scale_named(name));
  }
  if (config.has("period")) {
    options.period = config.real("period");
  }
  options.smoothing = config.has("smooth") ? requested_smoothing(config.text("smooth")) : 0.0;
  options.rank = config.has("rank") ? config.integer("rank") : 0;
  options.leading = config.has("leading") ? config.integer("leading") : 0;
  options.route = config.given("tolerance") ? Route::frame : Route::automatic;
  return options;
}

void choose_anchor(const std::string& text, FitRequest& request) {
  const SampleList& list = request.list;
  if (text == "middle") {
    return;
  }
  if (const std::optional<Vector> parameter = list.parameters.parse(text)) {
    const std::optional<Index> sample = list.sample_at(*parameter);
    if (!sample) {
      throw UsageError(fmt::format("--anchor: {} has no sample at {}; give a value that it lists",
                                   list.file.string(), list.parameters.describe(*parameter)));
    }
    request.options.anchor_sample = *sample;
    return;
  }
  const MatrixPath path = MatrixPath::parse(text);
  std::error_code ignored;
  if (!exists(path.file, ignored)) {
    throw UsageError(fmt::format(
        "--anchor: '{}' is not middle, the parameter value of a sample, or a matrix file", text));
  }
  for (Index i = 0; i < list.nodes.rows(); ++i) {
    const MatrixPath& listed = list.samples[i].point;
    if (equivalent(path.file, listed.file, ignored) && path.variable == listed.variable &&
        path.slice == listed.slice) {
      request.options.anchor_sample = i;
      return;
    }
  }
  request.anchor_file = path;
}

std::optional<MatrixPath> path_if_given(const harness::Config& config, const char* key) {
  return config.has(key) ? std::optional(MatrixPath::parse(config.text(key))) : std::nullopt;
}

FitRequest requested_fit(const harness::Config& config, const Request& request) {
  const bool interpolates = request.needs_model() || request.validate;
  FitOptions options = requested_options(config, request);
  const bool may_repeat = options.smoothing > 0.0;
  FitRequest fit{.list = read_sample_list(config.text("samples"), interpolates, may_repeat),
                 .options = std::move(options),
                 .mass = path_if_given(config, "mass"),
                 .values = path_if_given(config, "values")};
  const SampleList& list = fit.list;
  std::ranges::for_each(list.notes, note);
  std::ranges::for_each(list.warnings, warn);
  if (!request.barycentre &&
      std::ranges::any_of(list.samples, [](const auto& s) { return s.weight != 1.0; })) {
    warn("only --barycentre uses the column weight; if it is a parameter, rename it");
  }
  try {
    require_fit_size(list.nodes.rows(), list.nodes.cols());
  } catch (const InvalidArgument& error) {
    throw UsageError(list.file.string() + ": " + error.what());
  }
  const std::optional<Scheme> scheme = fit.options.scheme;
  if (interpolates && scheme) {
    require_usable_scheme(*scheme, fit.options.smoothing > 0.0, list);
  }
  if (request.validate && list.samples.size() < 3) {
    throw UsageError(list.file.string() + ": --validate needs at least three samples");
  }
  const bool ignores_them = fit.options.method == "single" && !request.validate &&
                            list.nodes.cols() == 1 && scheme && *scheme != Scheme::hermite &&
                            *scheme != Scheme::kriging;
  fit.needs_derivatives = interpolates && list.has_all_derivatives() && !ignores_them;
  const auto lacks_them = [](const ListedSample& sample) { return sample.derivatives.empty(); };
  if (const auto first = std::ranges::find_if(list.samples, lacks_them);
      interpolates && first != list.samples.end() &&
      !std::ranges::all_of(list.samples, lacks_them)) {
    warn(list.describe(first - list.samples.begin()) + " has no derivative, so none is used");
  }
  choose_anchor(config.text("anchor"), fit);
  return fit;
}

void require_sensible_tasks(const harness::Config& config, const Request& request) {
  if (config.has("samples") == config.has("model")) {
    throw UsageError(config.has("model") ? "give --samples or --model, not both"
                                         : "--samples is required, unless there is a --model");
  }
  const bool has_results = config.has("at") || config.has("suggest") ||
                           config.has("global-basis") || request.validate || request.barycentre;
  if (!has_results && request.save.empty()) {
    throw UsageError(
        "nothing to do: give --at T[,T...], --validate, --barycentre, --suggest K or --save DIR");
  }
  if (has_results && request.out.empty()) {
    throw UsageError("--out is required: the folder for the results");
  }
  for (const char* key : {"derivative", "svd", "project", "vectors", "no-bases"}) {
    if (config.given(key) && !config.has("at")) {
      throw UsageError(fmt::format("--{} needs --at T[,T...]", key));
    }
  }
  if (request.svd && config.has("samples") && !config.has("rank")) {
    throw UsageError("--svd needs --rank, and snapshots in place of bases");
  }
  if (request.svd && (request.derivative || request.reduces())) {
    throw UsageError(
        "--svd writes another basis of the span than the one that --derivative and --project refer "
        "to; ask for them in separate runs");
  }
  if (!request.save.empty() && !request.out.empty() &&
      !harness::resolved_folder(request.out)
           .lexically_relative(harness::resolved_folder(request.save))
           .string()
           .starts_with("..")) {
    throw UsageError("--save needs a folder of its own, which does not hold --out");
  }
}

SavedModel requested_model(const harness::Config& config) {
  for (const char* key :
       {"method", "align", "chart", "scheme", "degree", "scale", "anchor", "beta", "period",
        "smooth", "mass", "rank", "values", "leading", "tolerance", "validate", "barycentre"}) {
    if (config.given(key)) {
      throw UsageError(fmt::format(
          "--{} needs --samples: a saved model is already fitted as it was asked", key));
    }
  }
  return read_model(config.text("model"));
}

}  // namespace

std::string FitRequest::describe_anchor() const {
  return anchor_file ? anchor_file->name()
                     : list.describe(options.anchor_sample.value_or(middle_node(list.nodes)));
}

Request read_request(const harness::Config& config) {
  const auto folder = [&](const char* key) { return config.has(key) ? config.text(key) : ""; };
  Request request{.bases = !config.flag("no-bases"),
                  .derivative = config.flag("derivative"),
                  .svd = config.flag("svd"),
                  .vectors = path_if_given(config, "vectors"),
                  .global_modes = config.has("global-basis") ? config.integer("global-basis") : 0,
                  .suggestions = config.has("suggest") ? config.integer("suggest") : 0,
                  .validate = config.flag("validate"),
                  .barycentre = config.flag("barycentre"),
                  .out = folder("out"),
                  .save = folder("save")};
  for (const std::string& text : config.texts("project")) {
    request.project.push_back(MatrixPath::parse(text));
  }
  require_sensible_tasks(config, request);
  request.at.resize(config.texts("at").size());  // Their count decides what the list must hold.
  std::vector<std::optional<MatrixPath>> others(request.project.begin(), request.project.end());
  others.push_back(request.vectors);
  if (config.has("model")) {
    request.at =
        requested_parameters(config, request.saved.emplace(requested_model(config)).parameters);
    request.inputs.assign(std::filesystem::directory_iterator(config.text("model")), {});
  } else {
    const FitRequest& fit = request.fit.emplace(requested_fit(config, request));
    request.at = requested_parameters(config, fit.list.parameters);
    request.inputs = fit.list.inputs();
    others.insert(others.end(), {fit.anchor_file, fit.mass, fit.values});
  }
  for (const std::optional<MatrixPath>& path : others) {
    if (path) {
      request.inputs.push_back(path->file);
    }
  }
  return request;
}

}  // namespace stiefel::tools
