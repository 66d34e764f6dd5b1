#include "interpolation/model/state.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <locale>
#include <set>
#include <sstream>
#include <type_traits>

#include "geometry/arguments.hpp"
#include "interpolation/core/indices.hpp"
#include "interpolation/core/node_checks.hpp"
#include "interpolation/samples/steps.hpp"
#include "interpolation/select/options.hpp"

// Each version only adds to the one before, and all must stay readable.

namespace stiefel {
namespace {

using detail::Dataset;
using detail::Datum;

constexpr int kStateVersion = 3;

/// Empty fields are not stored, and earlier versions lack the others that are named here.
bool may_be_absent(const std::string& name) {
  static const std::set<std::string> names{"anchor",
                                           "axes",
                                           "blend_exponent",
                                           "falls_back_to_nearest",
                                           "kernel",
                                           "lacks_derivatives",
                                           "lengths",
                                           "logarithmic",
                                           "nugget",
                                           "order",
                                           "parts_signature",
                                           "period",
                                           "rows",
                                           "scales",
                                           "snap_radius",
                                           "twist",
                                           "values"};
  return names.contains(name);
}

/// Calls visit(name, field) for each field of a dataset that is stored as it is.
template <typename SomeDataset, typename Visitor>
void for_each_stored_field(SomeDataset& data, Visitor visit) {
  visit("nodes", data.nodes);
  visit("columns", data.columns);
  visit("rows", data.given_rows);
  visit("is_complex", data.is_complex);
  visit("has_derivatives", data.has_slopes);
  visit("anchor_sample", data.anchor_sample);
  visit("anchor", data.outside_anchor);
  visit("period", data.period);
  visit("twist", data.twist);
  visit("axes", data.axes);
  visit("order", data.order);
  visit("values", data.values);
}

std::string numbered_name(const std::string& stem, std::size_t number) {
  return stem + "_" + std::to_string(number);
}

/// Stores a field by its type: a text or a number as a setting, and a list as an array.
struct StateWriter {
  template <typename Field>
  void operator()(const std::string& name, Field field) const {
    if constexpr (std::is_convertible_v<Field, std::string_view>) {
      state.settings[prefix + name] = field;
    } else if constexpr (std::is_enum_v<Field>) {
      (*this)(name, name_of(field));
    } else if constexpr (std::is_integral_v<Field>) {
      (*this)(name, std::to_string(field));
    } else if constexpr (std::is_same_v<Field, double>) {
      std::array<char, 32> text{};
      (*this)(name, std::string(text.data(), std::to_chars(text.data(), &text.back(), field).ptr));
    } else if constexpr (std::is_same_v<Field, std::optional<double>>) {
      if (field) {
        (*this)(name, *field);
      }
    } else if constexpr (std::is_same_v<Field, Matrix>) {
      if (field.size() != 0) {
        state.arrays[prefix + name] = std::make_shared<const Matrix>(std::move(field));
      }
    } else {
      Matrix column(std::ssize(field), 1);
      std::copy(field.begin(), field.end(), column.data());
      (*this)(name, std::move(column));
    }
  }

  ModelState& state;
  std::string prefix;  ///< goes before each name
};

void require_sense(bool holds, const std::string& name) {
  if (!holds) {
    throw InvalidArgument("the model is damaged: '" + name + "' is missing or makes no sense");
  }
}

/// The inverse of StateWriter. No stored number is negative, outside the matrices.
struct StateReader {
  bool has(const std::string& name) const {
    return state.settings.contains(prefix + name) || state.arrays.contains(prefix + name);
  }

  const std::string& text(const std::string& name) const {
    require_sense(state.settings.contains(prefix + name), name);
    return state.settings.at(prefix + name);
  }

  double number(const std::string& name, double most) const {
    std::istringstream input(text(name));
    input.imbue(std::locale::classic());
    double value = NAN;
    require_sense(input >> value && input.eof() && value >= 0.0 && value <= most, name);
    return value;
  }

  const std::shared_ptr<const Matrix>& array(const std::string& name) const {
    const auto found = state.arrays.find(prefix + name);
    require_sense(found != state.arrays.end() && found->second && found->second->cols() != 0 &&
                      std::isfinite(found->second->sum()),
                  name);
    return found->second;
  }

  template <typename Field>
  void operator()(const std::string& name, Field& field) const {
    if (!has(name) && may_be_absent(name)) {
      return;
    }
    if constexpr (std::is_same_v<Field, std::string>) {
      field = text(name);
    } else if constexpr (std::is_enum_v<Field>) {
      parse_name(text(name), field);
    } else if constexpr (std::is_integral_v<Field>) {
      const auto most = static_cast<double>(std::numeric_limits<Field>::max());
      field = static_cast<Field>(number(name, std::min(most, 0x1p53)));
    } else if constexpr (std::is_convertible_v<Field, std::optional<double>>) {
      field = number(name, std::numeric_limits<double>::max());
    } else if constexpr (std::is_same_v<Field, Matrix>) {
      field = *array(name);
    } else {
      const Matrix& column = *array(name);
      require_sense(column.cols() == 1 && (column.array().abs() < 0x1p53).all(), name);
      field.resize(column.size());
      std::copy_n(column.data(), column.size(), field.begin());
    }
  }

  /// Nothing if the state has no recipe with this prefix.
  std::optional<Recipe> recipe(const std::string& kind) const {
    const StateReader in{state, kind};
    if (!in.has("method")) {
      return std::nullopt;
    }
    Recipe found;
    for_each_field(found, in);
    return found;
  }

  /// The inverse of `joined`, for data with so many slopes.
  std::vector<Datum> split(const std::string& name, Index rows, Index count, Index slopes) const {
    const Matrix& all = *array(name);
    const Index parts = 1 + slopes;
    const Index width = all.cols() / (count * parts);
    require_sense(all.rows() == rows && width * count * parts == all.cols(), name);
    std::vector<Datum> list(count);
    for (Index k = 0; k < count * parts; ++k) {
      Datum& datum = list[k / parts];
      (k % parts == 0 ? datum.value : datum.slopes.emplace_back()) =
          all.middleCols(k * width, width);
    }
    return list;
  }

  const ModelState& state;
  std::string prefix;
};

void require_consistent(const Dataset& data) {
  const Index count = data.nodes.rows();
  const Index d = data.nodes.cols();
  const auto is_empty_or = [](const Matrix& m, Index rows, Index columns) {
    return m.size() == 0 || (m.rows() == rows && m.cols() == columns);
  };
  require_sense(data.columns == data.bases[0].value.cols() && data.columns % data.width() == 0,
                "columns");
  require_sense(data.given_rows == 0 || data.given_rows >= data.columns, "rows");
  require_sense(data.anchor_sample < count, "anchor_sample");
  require_sense(is_empty_or(data.outside_anchor, data.rows, data.columns), "anchor");
  require_sense(
      !data.period || (d == 1 && *data.period > data.nodes.maxCoeff() - data.nodes.minCoeff()),
      "period");
  require_sense(is_empty_or(data.twist, data.columns, data.columns), "twist");
  require_sense(is_empty_or(data.order, count, data.columns / data.width()), "order");
  require_sense(is_empty_or(data.values, count, data.columns / data.width()), "values");
  require_sense(data.lacks_slopes.empty() || std::ssize(data.lacks_slopes) == count,
                "lacks_derivatives");
  require_sense(data.originals.empty() || data.originals[0].value.cols() >= data.columns,
                "snapshots");
  require_sense(data.leading_columns() <= data.columns, "leading");
  require_sense(data.used.size() >= 2, "used");
  require_sense(
      data.axes.empty() || std::ranges::is_permutation(data.axes, detail::index_range(0, d)),
      "axes");
  for (const Datum& basis : data.bases) {
    detail::require_point(basis.value, "a basis of the model");
  }
  if (data.twist.size() != 0) {
    detail::require_point(data.twist, "the twist of the model");
  }
  detail::order_of_distinct_nodes(data.nodes(data.used, Eigen::seqN(0, d)));
}

Dataset read_dataset(const StateReader& in, std::span<const ChartType> charts) {
  Dataset data;
  for_each_stored_field(data, in);
  in("lacks_derivatives", data.lacks_slopes);
  data.own_charts.assign(charts.begin(), charts.end());
  data.alignment = alignment_named(in.text("alignment"));
  const Index count = data.nodes.rows();
  const Index slopes = data.has_slopes ? data.nodes.cols() : 0;
  const Matrix& used = *in.array("used");
  require_sense(count >= 2 && used.size() == count, "nodes");
  data.used = detail::indices_where(used.array() != 0.0);
  data.rows = in.array("bases")->rows();
  data.bases = in.split("bases", data.rows, count, slopes);
  data.has_snapshots = in.has("snapshots");
  if (data.has_snapshots || in.has("originals")) {
    data.originals =
        in.split(data.has_snapshots ? "snapshots" : "originals", data.rows, count, slopes);
  }
  if (in.has("leading")) {
    for (Datum& modes : in.split("leading", data.columns, count, 0)) {
      data.leading.push_back(std::move(modes.value));
    }
  }
  require_consistent(data);
  detail::measure_steps(data);
  return data;
}

std::optional<CommonFrame> read_frame(const StateReader& in, SumOverRanks sum_over_ranks) {
  const Index rank = in.array("bases")->rows();
  std::vector<std::shared_ptr<const Matrix>> blocks(
      static_cast<std::size_t>(in.number("frame_blocks", static_cast<double>(rank))));
  if (blocks.empty()) {
    return std::nullopt;
  }
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    blocks[k] = in.array(numbered_name("frame", k));
  }
  CommonFrame frame = CommonFrame::from_blocks(std::move(blocks), std::move(sum_over_ranks));
  require_sense(frame.rank() == rank, "frame_blocks");
  return frame;
}

}  // namespace

Matrix detail::joined(const std::vector<Datum>& list) {
  const Index parts = 1 + std::ssize(list[0].slopes);
  return side_by_side(std::ssize(list) * parts, [&](Index k) -> const Matrix& {
    return list[k / parts].part(static_cast<int>(k % parts) - 1);
  });
}

ModelState detail::small_state(const Fitted& fitted) {
  const Dataset& data = *fitted.data;
  const Recipe& recipe = fitted.curve.recipe();
  ModelState state;
  const StateWriter out{state};
  for_each_stored_field(data, out);
  out("alignment", alignment_name(data.alignment));
  out("tolerance", fitted.tolerance);
  Matrix used = Matrix::Zero(data.nodes.rows(), 1);
  used(data.used, 0).setOnes();
  out("used", used);
  out("bases", joined(data.bases));
  if (data.has_snapshots || (!data.originals.empty() && recipe.quantity == Quantity::entries)) {
    out(data.has_snapshots ? "snapshots" : "originals", joined(data.originals));
  }
  if (std::ranges::count(data.lacks_slopes, true) != 0) {
    out("lacks_derivatives", data.lacks_slopes);
  }
  if (!data.leading.empty()) {
    out("leading", side_by_side(std::ssize(data.leading),
                                [&](Index i) -> const Matrix& { return data.leading[i]; }));
  }
  for_each_field(recipe, out);
  for (const Recipe& span : recipe.span) {
    for_each_field(span, StateWriter{state, "span_"});
  }
  if (data.has_snapshots) {
    for_each_field(fitted.snapshots().recipe(), StateWriter{state, "snapshots_"});
  }
  if (data.values.size() != 0) {
    for_each_field(fitted.values().recipe(), StateWriter{state, "values_"});
  }
  std::size_t warnings = 0;
  for (const Remark& remark : fitted.remarks) {
    if (remark.is_warning) {
      out(numbered_name("warning", warnings++), remark.kind + ": " + remark.text);
    }
  }
  return state;
}

std::shared_ptr<detail::Fitted> detail::from_small_state(const ModelState& state,
                                                         std::span<const ChartType> charts) {
  const StateReader in{state};
  const auto data = std::make_shared<const Dataset>(read_dataset(in, charts));
  Recipe recipe;
  for_each_field(recipe, in);
  if (const std::optional<Recipe> span = in.recipe("span_")) {
    recipe.span = {*span};
  }
  try {
    require_recipe(*data, recipe);
  } catch (const InvalidArgument& error) {
    throw InvalidArgument(std::string("the model is damaged: ") + error.what());
  }
  auto fitted = std::make_shared<Fitted>(data, recipe, in.number("tolerance", 1));
  const double smoothing = recipe.smooths ? kAutomaticSmoothing : 0.0;
  fitted->snapshots_options = {.smoothing = smoothing, .recipe = in.recipe("snapshots_")};
  fitted->values_options = {.smoothing = smoothing, .recipe = in.recipe("values_")};
  for (std::size_t k = 0; in.has(numbered_name("warning", k)); ++k) {
    const std::string& text = in.text(numbered_name("warning", k));
    const std::size_t colon = std::min(text.find(": "), text.size());
    fitted->remarks.push_back(
        {true, text.substr(0, colon), text.substr(std::min(colon + 2, text.size()))});
  }
  return fitted;
}

ModelState Model::state() const {
  ModelState state = detail::small_state(*fitted_);
  const StateWriter out{state};
  std::size_t blocks = 0;
  for (; fitted_->frame && blocks < fitted_->frame->blocks().size(); ++blocks) {
    state.arrays[numbered_name("frame", blocks)] = fitted_->frame->blocks()[blocks];
  }
  out("frame_blocks", blocks);
  out("version", kStateVersion);
  out("is_split", fitted_->is_split);
  out("parts_signature", fitted_->parts_signature);
  detail::add_checksums(state);
  return state;
}

Model::Model(const ModelState& state, std::span<const ChartType> charts)
    : Model(state, charts, SumOverRanks()) {}

Model::Model(const ModelState& state, std::span<const ChartType> charts,
             SumOverRanks sum_over_ranks) {
  const StateReader in{state};
  const double version = in.number("version", 1e9);
  require_sense(version >= 1, "version");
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
  const bool is_split = has_checksums ? in.number("is_split", 1) == 1
                                      : frame && (has_sum || frame->rows() < frame->rank());
  if (has_sum && !is_split) {
    throw InvalidArgument("the model holds all rows, so it takes no sum over ranks");
  }
  if (!has_checksums && frame && !is_split) {
    detail::require_whole_frame(*frame);
  }
  const std::shared_ptr<detail::Fitted> fitted = detail::from_small_state(state, charts);
  fitted->frame = std::move(frame);
  fitted->is_split = is_split;
  in("parts_signature", fitted->parts_signature);
  fitted_ = fitted;
}

}  // namespace stiefel
