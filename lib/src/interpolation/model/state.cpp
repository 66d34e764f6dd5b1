#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <locale>
#include <set>
#include <sstream>
#include <type_traits>

#include "geometry/arguments.hpp"
#include "interpolation/core/node_checks.hpp"
#include "interpolation/methods/recipe_checks.hpp"
#include "interpolation/model/fitted.hpp"
#include "interpolation/model/integrity.hpp"
#include "interpolation/samples/steps.hpp"
#include "linalg/checks.hpp"

// The manual describes each setting and array of a model's state. Each version only adds to the
// one before, and all must stay readable.

namespace stiefel {
namespace {

using detail::Dataset;
using detail::Datum;

constexpr int kStateVersion = 3;

std::string exact_text(double value) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

std::string numbered_name(const std::string& stem, std::size_t number) {
  return stem + "_" + std::to_string(number);
}

/// Side by side: each sample's value, followed by its slopes.
Matrix joined(const std::vector<Datum>& list) {
  const Index width = list[0].value.cols();
  const Index parts = 1 + std::ssize(list[0].slopes);
  Matrix all(list[0].value.rows(), std::ssize(list) * parts * width);
  for (Index k = 0; k < std::ssize(list) * parts; ++k) {
    all.middleCols(k * width, width) = list[k / parts].part(static_cast<int>(k % parts) - 1);
  }
  return all;
}

class StateReader {
 public:
  /// `prefix` goes before each name.
  explicit StateReader(const ModelState& state, std::string prefix = "")
      : state_(state), prefix_(std::move(prefix)) {}

  [[noreturn]] static void refuse(const std::string& name) {
    throw InvalidArgument("the model is damaged: '" + name + "' is missing or makes no sense");
  }

  bool has(const std::string& name) const {
    return state_.settings.contains(prefix_ + name) || state_.arrays.contains(prefix_ + name);
  }

  const std::string& text(const std::string& name) const {
    const auto found = state_.settings.find(prefix_ + name);
    if (found == state_.settings.end()) {
      refuse(name);
    }
    return found->second;
  }

  double number(const std::string& name, double least, double most) const {
    std::istringstream input(text(name));
    input.imbue(std::locale::classic());
    double value = NAN;
    if (!(input >> value) || !input.eof() || !(value >= least && value <= most)) {
      refuse(name);
    }
    return value;
  }

  Index integer(const std::string& name, Index least, Index most) const {
    return static_cast<Index>(number(name, static_cast<double>(least), static_cast<double>(most)));
  }

  bool flag(const std::string& name) const { return integer(name, 0, 1) == 1; }

  /// A negative size allows any.
  std::shared_ptr<const Matrix> array(const std::string& name, Index rows, Index columns) const {
    const auto found = state_.arrays.find(prefix_ + name);
    if (found == state_.arrays.end() || !found->second ||
        (rows >= 0 && found->second->rows() != rows) ||
        (columns >= 0 ? found->second->cols() != columns : found->second->cols() == 0) ||
        !std::isfinite(found->second->sum())) {
      refuse(name);
    }
    return found->second;
  }

  /// Reads one field of a recipe, by its type.
  template <typename Field>
  void read(const std::string& name, Field& field) const {
    if constexpr (std::is_same_v<Field, std::string>) {
      field = text(name);
    } else if constexpr (std::is_enum_v<Field>) {
      parse_name(text(name), field);
    } else if constexpr (std::is_arithmetic_v<Field>) {
      field = static_cast<Field>(number(name, 0, std::is_integral_v<Field> ? 1e9 : 1e308));
    } else {
      const Matrix& numbers = *array(name, -1, 1);
      field.resize(numbers.size());
      std::copy_n(numbers.data(), numbers.size(), field.begin());
    }
  }

  std::vector<Datum> split(const std::string& name, const Dataset& data) const {
    const Matrix& all = *array(name, data.rows, -1);
    const Index parts = 1 + (data.has_slopes ? data.nodes.cols() : 0);
    const Index width = all.cols() / (data.nodes.rows() * parts);
    if (width < data.columns || width * data.nodes.rows() * parts != all.cols()) {
      refuse(name);
    }
    std::vector<Datum> list(data.nodes.rows());
    for (Index k = 0; k < data.nodes.rows() * parts; ++k) {
      Datum& datum = list[k / parts];
      (k % parts == 0 ? datum.value : datum.slopes.emplace_back()) =
          all.middleCols(k * width, width);
    }
    return list;
  }

 private:
  const ModelState& state_;
  std::string prefix_;
};

Dataset read_samples(const StateReader& in) {
  Dataset data;
  data.nodes = *in.array("nodes", -1, -1);
  data.rows = in.array("bases", -1, -1)->rows();
  data.columns = in.integer("columns", 1, data.rows);
  data.has_slopes = in.flag("has_derivatives");
  data.is_complex = in.flag("is_complex");
  if (data.nodes.rows() < 2 || (data.is_complex && data.columns % 2 != 0)) {
    StateReader::refuse("nodes");
  }
  data.bases = in.split("bases", data);
  for (const Datum& basis : data.bases) {
    detail::require_shape(basis.value, data.rows, data.columns, "a basis of the model");
    detail::require_point(basis.value, "a basis of the model");
  }
  data.has_snapshots = in.has("snapshots");
  if (data.has_snapshots || in.has("originals")) {
    data.originals = in.split(data.has_snapshots ? "snapshots" : "originals", data);
  }
  const Matrix& used = *in.array("used", data.nodes.rows(), 1);
  for (Index i = 0; i < used.size(); ++i) {
    if (used(i, 0) != 0.0) {
      data.used.push_back(i);
    }
  }
  if (in.has("lacks_derivatives")) {
    in.read("lacks_derivatives", data.lacks_slopes);
    if (std::ssize(data.lacks_slopes) != data.nodes.rows()) {
      StateReader::refuse("lacks_derivatives");
    }
  }
  data.given_rows = in.has("rows") ? in.integer("rows", data.columns, Index{1} << 53U) : 0;
  if (in.has("axes")) {
    const Index d = data.nodes.cols();
    const Vector axes = *in.array("axes", d, 1);
    const Vector all = Vector::LinSpaced(d, 0.0, static_cast<double>(d - 1)).array().round();
    if (!std::is_permutation(axes.begin(), axes.end(), all.begin())) {
      StateReader::refuse("axes");
    }
    data.axes.assign(axes.begin(), axes.end());
  }
  if (data.used.size() < 2) {
    StateReader::refuse("used");
  }
  detail::order_of_distinct_nodes(data.nodes(data.used, Eigen::seqN(0, data.nodes.cols())));
  return data;
}

Dataset read_dataset(const StateReader& in, std::span<const ChartType> charts) {
  Dataset data = read_samples(in);
  data.own_charts.assign(charts.begin(), charts.end());
  data.alignment = alignment_named(in.text("alignment"));
  data.anchor_sample = in.integer("anchor_sample", 0, data.nodes.rows() - 1);
  if (in.has("anchor")) {
    data.outside_anchor = *in.array("anchor", data.rows, data.columns);
  }
  if (in.has("period")) {
    const double range = data.nodes.maxCoeff() - data.nodes.minCoeff();
    data.period =
        in.number("period", std::nextafter(range, INFINITY), data.nodes.cols() == 1 ? 1e308 : 0);
  }
  const Index count = data.nodes.rows();
  for (const auto& [name, array] : {std::pair("order", &data.order), {"values", &data.values}}) {
    if (in.has(name)) {
      *array = *in.array(name, count, data.columns / (data.is_complex ? 2 : 1));
    }
  }
  if (in.has("leading")) {
    const Matrix& all = *in.array("leading", data.columns, -1);
    const Index width = all.cols() / count;
    if (width * count != all.cols() || width > data.columns) {
      StateReader::refuse("leading");
    }
    for (Index i = 0; i < count; ++i) {
      data.leading.emplace_back(all.middleCols(i * width, width));
    }
  }
  if (in.has("twist")) {
    data.twist = *in.array("twist", data.columns, data.columns);
    detail::require_point(data.twist, "the twist of the model");
  }
  detail::measure_steps(data);
  return data;
}

Recipe read_recipe(const StateReader& in) {
  // Empty arrays are not stored, and earlier versions lack the other fields named here.
  const std::set<std::string> optional{"scales",         "logarithmic", "lengths",
                                       "kernel",         "nugget",      "falls_back_to_nearest",
                                       "blend_exponent", "snap_radius"};
  Recipe recipe;
  for_each_field(recipe, [&](const std::string& name, auto& field) {
    if (in.has(name) || !optional.contains(name)) {
      in.read(name, field);
    }
  });
  return recipe;
}

std::optional<CommonFrame> read_frame(const StateReader& in, SumOverRanks sum_over_ranks) {
  std::vector<std::shared_ptr<const Matrix>> blocks;
  const Index rank = in.array("bases", -1, -1)->rows();
  for (Index k = 0, count = in.integer("frame_blocks", 0, rank); k < count; ++k) {
    blocks.push_back(in.array(numbered_name("frame", k), -1, -1));
  }
  if (blocks.empty()) {
    return std::nullopt;
  }
  CommonFrame frame = CommonFrame::from_blocks(std::move(blocks), std::move(sum_over_ranks));
  if (frame.rank() != rank) {
    StateReader::refuse("frame_blocks");
  }
  return frame;
}

class StateWriter {
 public:
  explicit StateWriter(ModelState& state, std::string prefix = "")
      : state_(state), prefix_(std::move(prefix)) {}

  void text(const std::string& name, std::string_view value) {
    state_.settings[prefix_ + name] = value;
  }
  void number(const std::string& name, double value) { text(name, exact_text(value)); }
  void integer(const std::string& name, Index value) { text(name, std::to_string(value)); }
  void flag(const std::string& name, bool value) { integer(name, value ? 1 : 0); }

  /// Writes one field of a recipe, by its type.
  template <typename Field>
  void operator()(const std::string& name, const Field& field) {
    if constexpr (std::is_same_v<Field, std::string>) {
      text(name, field);
    } else if constexpr (std::is_enum_v<Field>) {
      text(name, name_of(field));
    } else if constexpr (std::is_arithmetic_v<Field>) {
      number(name, static_cast<double>(field));
    } else {
      Vector numbers(std::ssize(field));
      std::copy(field.begin(), field.end(), numbers.begin());
      array(name, numbers);
    }
  }

  /// An empty one is left out.
  void array(const std::string& name, Matrix value) {
    if (value.size() != 0) {
      state_.arrays[prefix_ + name] = std::make_shared<const Matrix>(std::move(value));
    }
  }

 private:
  ModelState& state_;
  std::string prefix_;
};

void write_samples(StateWriter out, const Dataset& data) {
  out.integer("columns", data.columns);
  out.integer("anchor_sample", data.anchor_sample);
  out.flag("is_complex", data.is_complex);
  out.flag("has_derivatives", data.has_slopes);
  out.text("alignment", alignment_name(data.alignment));
  if (data.period) {
    out.number("period", *data.period);
  }
  if (data.given_rows > 0) {
    out.integer("rows", data.given_rows);
  }
  Vector axes(std::ssize(data.axes));
  std::ranges::copy(data.axes, axes.begin());
  Vector used = Vector::Zero(data.nodes.rows());
  used(data.used).setOnes();
  Matrix leading(data.columns, std::ssize(data.leading) * data.leading_columns());
  for (Index i = 0; i < std::ssize(data.leading); ++i) {
    leading.middleCols(i * data.leading_columns(), data.leading_columns()) = data.leading[i];
  }
  out.array("nodes", data.nodes);
  out.array("used", used);
  out.array("axes", axes);
  out.array("twist", data.twist);
  out.array("anchor", data.outside_anchor);
  out.array("order", data.order);
  out.array("values", data.values);
  out.array("leading", std::move(leading));
  out.array("bases", joined(data.bases));
  if (std::ranges::count(data.lacks_slopes, true) != 0) {
    out("lacks_derivatives", data.lacks_slopes);
  }
}

}  // namespace

ModelState detail::small_state(const Fitted& fitted) {
  const Dataset& data = *fitted.data;

  ModelState state;
  StateWriter out(state);

  write_samples(out, data);
  for_each_field(fitted.curve.recipe(), out);
  for (const Recipe& span : fitted.curve.recipe().span) {
    for_each_field(span, StateWriter(state, "span_"));
  }
  if (data.has_snapshots ||
      (!data.originals.empty() && fitted.curve.recipe().quantity == Quantity::entries)) {
    out.array(data.has_snapshots ? "snapshots" : "originals", joined(data.originals));
  }
  if (data.has_snapshots) {
    for_each_field(fitted.snapshots().recipe(), StateWriter(state, "snapshots_"));
  }
  if (data.values.size() != 0) {
    for_each_field(fitted.values().recipe(), StateWriter(state, "values_"));
  }
  out.number("tolerance", fitted.tolerance);
  std::size_t warnings = 0;
  for (const Remark& remark : fitted.remarks) {
    if (remark.is_warning) {
      out.text(numbered_name("warning", warnings++), remark.kind + ": " + remark.text);
    }
  }
  return state;
}

std::shared_ptr<detail::Fitted> detail::from_small_state(const ModelState& state,
                                                         std::span<const ChartType> charts,
                                                         std::optional<CommonFrame> frame) {
  const StateReader in(state);
  const auto data = std::make_shared<const Dataset>(read_dataset(in, charts));
  std::vector<Remark> warnings;
  while (in.has(numbered_name("warning", warnings.size()))) {
    const std::string& text = in.text(numbered_name("warning", warnings.size()));
    const std::size_t colon = std::min(text.find(": "), text.size());
    warnings.push_back(
        {true, text.substr(0, colon), text.substr(std::min(colon + 2, text.size()))});
  }
  Recipe recipe = read_recipe(in);
  if (const StateReader span(state, "span_"); span.has("method")) {
    recipe.span = {read_recipe(span)};
  }
  try {
    require_recipe(*data, recipe);
  } catch (const InvalidArgument& error) {
    throw InvalidArgument(std::string("the model is damaged: ") + error.what());
  }
  auto fitted = std::make_shared<Fitted>(data, std::move(frame), CurveMaker(*data)(recipe),
                                         std::move(warnings), in.number("tolerance", 0, 1));
  fitted->field_options.smoothing = recipe.smooths ? kAutomaticSmoothing : 0.0;
  if (const StateReader field(state, "snapshots_"); field.has("method")) {
    fitted->snapshots_recipe = read_recipe(field);
  }
  if (const StateReader field(state, "values_"); field.has("method")) {
    fitted->values_recipe = read_recipe(field);
  }
  return fitted;
}

ModelState Model::state() const {
  ModelState state = detail::small_state(*fitted_);
  StateWriter out(state);
  Index blocks = 0;
  for (; fitted_->frame && blocks < std::ssize(fitted_->frame->blocks()); ++blocks) {
    state.arrays[numbered_name("frame", blocks)] = fitted_->frame->blocks()[blocks];
  }
  out.integer("frame_blocks", blocks);
  out.integer("version", kStateVersion);
  out.flag("is_split", fitted_->is_split);
  if (fitted_->parts_signature) {
    out.number("parts_signature", *fitted_->parts_signature);
  }
  detail::add_checksums(state);
  return state;
}

Model::Model(const ModelState& state, std::span<const ChartType> charts)
    : Model(state, charts, SumOverRanks()) {}

Model::Model(const ModelState& state, std::span<const ChartType> charts,
             SumOverRanks sum_over_ranks) {
  const StateReader in(state);
  const double version = in.number("version", 1, 1e9);
  if (version > kStateVersion) {
    throw InvalidArgument("the model has version " + in.text("version") +
                          ", and needs a later release of stiefel");
  }
  const bool has_checksums = version > 1 || in.has("checksum");
  if (has_checksums) {
    detail::require_checksums(state);
  }
  const bool has_sum = static_cast<bool>(sum_over_ranks);
  std::optional<CommonFrame> frame = read_frame(in, std::move(sum_over_ranks));
  // Version 1 does not say whether its rows are split.
  const bool is_split =
      has_checksums ? in.flag("is_split") : frame && (has_sum || frame->rows() < frame->rank());
  if (has_sum && !is_split) {
    throw InvalidArgument("the model holds all rows, so it takes no sum over ranks");
  }
  if (!has_checksums && frame && !is_split) {
    detail::require_whole_frame(*frame);
  }
  const std::shared_ptr<detail::Fitted> fitted =
      detail::from_small_state(state, charts, std::move(frame));
  fitted->is_split = is_split;
  if (in.has("parts_signature")) {
    fitted->parts_signature = in.number("parts_signature", 0, 1e18);
  }
  fitted_ = fitted;
}

}  // namespace stiefel
