#include "interpolation/samples/steps.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "linalg/checks.hpp"
#include "stiefel/interpolation/nodes.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel::detail {
namespace {

/// Just below cos 60°: a larger step means fewer than six samples per revolution.
constexpr double kFarCosine = 0.499;

/// A seam is a pair of neighbours whose signs disagree because those of a whole loop cannot agree.
/// Across one a column's cosine is near −1, and between samples that are only far apart near 0.
constexpr double kSeamCosine = -0.5;

void remark_on_step(const Dataset& data, Step& step, const Matrix& overlap, Remarks& remarks) {
  const auto warn = [&](const char* kind, const std::string& before, const std::string& after) {
    step.warning = data.name(step.to.sample) + before + data.name(step.from) + after;
    remarks.push_back({true, kind, step.warning});
  };
  // For rotation matrices, apparent swaps and sign flips of columns are real motion.
  const bool is_rotation = data.is_square() && data.alignment == Alignment::none &&
                           data.leading.empty() && determinant_sign(overlap) > 0;
  const std::vector<Index> mixed = data.freedom() == Freedom::span || is_rotation
                                       ? std::vector<Index>()
                                       : mixed_modes(mode_overlap(overlap, data.is_complex));
  if (!mixed.empty()) {
    warn("mixed_columns", ": " + name_columns(mixed) + " swapped or rotated since ",
         ", so those single columns may be far off between them; add samples there, or align by "
         "procrustes if only the span matters");
  } else if (step.cosine < kFarCosine) {
    const double degrees = std::acos(std::max(step.cosine, -1.0)) * 180 / std::numbers::pi;
    warn("far_apart", " has turned by " + show(std::round(degrees)) + "° since ",
         ": they are too far apart for any method to know the curve between them; add samples "
         "there" +
             std::string(data.alignment == Alignment::none && !is_rotation
                             ? ", or align the signs if they are arbitrary"
                             : ""));
  }
}

}  // namespace

std::string name_columns(const std::vector<Index>& columns) {
  std::string text = columns.size() == 1 ? "column" : "columns";
  for (std::size_t k = 0; k < columns.size(); ++k) {
    text += (k == 0 ? " " : ", ") + std::to_string(columns[k] + 1);
  }
  return text;
}

std::vector<Step> unmeasured_steps(const Dataset& data) {
  const Matrix scaled = scale_to_nodes(data.nodes, data.nodes);
  std::vector<Step> steps;
  for (const auto& [sample, neighbour] : neighbour_tree(data.nodes)) {
    steps.push_back({{sample, 0}, neighbour, (scaled.row(sample) - scaled.row(neighbour)).norm()});
  }
  if (data.period) {
    Step& closing = steps.emplace_back(Step{{0, 1}});
    data.nodes.col(0).minCoeff(&closing.to.sample);
    data.nodes.col(0).maxCoeff(&closing.from);
  }
  return steps;
}

Remarks measure_steps(Dataset& data) {
  Remarks remarks;
  if (data.steps.empty()) {
    data.steps = unmeasured_steps(data);
  }
  for (Step& step : data.steps) {
    const Matrix& from = data.bases[step.from].value;
    const Matrix to = data.basis_at(step.to).value;
    const Matrix overlap = transposed_product(from, to);
    const Index count = data.leading_columns();
    step.gap = (to - from).norm();
    if (data.freedom() != Freedom::span) {
      step.cosine = symmetric_eigen(symmetric_part(overlap.topLeftCorner(count, count))).values[0];
    } else {
      step.cosine =
          singular_values(data.leading.empty() ? overlap
                                               : product(overlap, data.leading[step.to.sample]))
              .minCoeff();
    }
    step.warning.clear();
    remark_on_step(data, step, overlap.leftCols(count), remarks);
  }
  return remarks;
}

bool outruns_folds(const Dataset& data) {
  const auto is_obtuse = [](const Step& step) { return step.cosine < 0.0; };
  return data.alignment == Alignment::none && data.nodes.cols() == 1 &&
         2 * std::ranges::count_if(data.steps, is_obtuse) > std::ssize(data.steps);
}

std::vector<std::pair<Index, Index>> neighbour_pairs(const Dataset& data) {
  if (data.nodes.cols() == 1) {
    return {};
  }
  const Layout layout(data.nodes, index_range(0, data.nodes.rows()), {}, std::nullopt, data.axes);
  std::vector<std::pair<Index, Index>> pairs;
  for (Index a = 0; a < layout.size(); ++a) {
    for (const Index b : layout.nearest(layout.positions.col(a), 2 * layout.dimension() + 1)) {
      if (a != b) {
        pairs.emplace_back(layout.nodes[a].sample, layout.nodes[b].sample);
      }
    }
  }
  return pairs;
}

void find_seam(const Dataset& data, Remarks& remarks) {
  if (data.alignment == Alignment::none || data.freedom() == Freedom::span) {
    return;
  }
  for (const auto& [i, j] : neighbour_pairs(data)) {
    const Vector cosines = data.bases[i].value.cwiseProduct(data.bases[j].value).colwise().sum();
    if (Index column = 0; cosines.head(data.leading_columns()).minCoeff(&column) < kSeamCosine) {
      remarks.push_back(
          {true, "seam",
           data.name(i) + ": " + name_columns({column / data.width()}) +
               " points against that of its neighbour " + data.name(j) +
               ", as no choice of signs suits a whole loop of samples, so that column may be "
               "far off near them; fit a smaller region, or align by procrustes if only the "
               "span matters"});
      return;
    }
  }
}

}  // namespace stiefel::detail
