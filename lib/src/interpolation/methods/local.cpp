#include <algorithm>

#include "interpolation/methods/placement.hpp"
#include "interpolation/methods/proposals.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"

// The method `local`: each sample anchors a chart, in which its neighbours are interpolated. The
// results of neighbouring charts differ only by their errors, so their blend is simply projected.

namespace stiefel::detail {
namespace {

/// A patch ends where its chart stretches a step by this factor, or adds this to its square.
constexpr double kPatchStretch = 2.5;
constexpr double kPatchExcess = 16.0;

/// Past this ‖V − U‖₂, about 120°, Log may have to search.
constexpr double kPatchReachOfLog = 1.75;

constexpr double kLeastAtlasBytes = 48e6;
constexpr double kBytesPerEntry = 256.0;

class LocalCharts final : public Method {
 public:
  LocalCharts(const Dataset& data, const Recipe& recipe)
      : data_(data),
        type_(data.chart(recipe.chart)),
        beta_(recipe.beta),
        bytes_(kBytesPerEntry + static_cast<double>(sizeof(double) * data.rows * data.columns *
                                                    (1 + data.bases[0].slopes.size()))),
        charts_(budget() / 4),
        placed_(budget()),
        gaps_(kLeastAtlasBytes / 16) {}

  PatchFilter admits() const override {
    return [this](Node anchor, Node previous, Node next) { return holds(anchor, previous, next); };
  }

  Prediction combine(const Layout& layout, std::vector<LocalStencil> pieces,
                     Outputs wanted) const override {
    std::ranges::sort(pieces, std::greater<>(), &LocalStencil::weight);
    Prediction blend = in_one_chart(layout, pieces[0], wanted);
    if (pieces.size() == 1) {
      return blend;
    }
    const Matrix heaviest = blend.basis.value;
    Jet sum = weighted(pieces[0], std::move(blend.basis));
    for (const LocalStencil& piece : std::span(pieces).subspan(1)) {
      Prediction part = in_one_chart(layout, piece, {.slope = wanted.slope});
      blend.certified = blend.certified && part.certified;
      // Round a loop of several parameters, no alignment can make all neighbours agree.
      if (data_.freedom() != Freedom::none && (part.basis.value - heaviest).norm() > 1.0) {
        part.basis =
            part.basis *
            procrustes_rotation({transposed_product(part.basis.value, heaviest)}, data_.freedom());
      }
      sum = std::move(sum) + weighted(piece, std::move(part.basis));
    }
    blend.basis = polar(sum).orthonormal;
    require_same_component(data_, blend.basis.value, heaviest);
    return blend;
  }

 private:
  Index pair_of(Node from, Node to) const {
    const Index samples = std::ssize(data_.bases);
    return ((to.lap - from.lap) * samples + from.sample) * samples + to.sample;
  }

  static Jet weighted(const LocalStencil& piece, Jet basis) {
    if (basis.moves()) {
      basis.slope = piece.weight * basis.slope + piece.rate * basis.value;
    }
    basis.value *= piece.weight;
    return basis;
  }

  double budget() const {
    return std::max(kLeastAtlasBytes, 2.0 * bytes_ * static_cast<double>(data_.bases.size()));
  }

  std::shared_ptr<const Chart> chart_at(Node anchor) const {
    return charts_.get(anchor.sample, bytes_,
                       [&] { return type_.make(data_.bases[anchor.sample].value, beta_); });
  }

  /// Empty outside the chart's domain.
  std::shared_ptr<const Placed> placed(Node anchor, Node node) const {
    return placed_.get(pair_of(anchor, node), bytes_, [&] {
      std::shared_ptr<const Placed> found;
      succeeds([&] {
        const std::shared_ptr<const Chart> chart = chart_at(anchor);
        Datum datum = data_.basis_at({node.sample, node.lap - anchor.lap});
        if (data_.freedom() != Freedom::none) {
          align_to(datum, chart->anchor(), data_.freedom());
        }
        found = std::make_shared<Placed>(
            place(*chart, datum.value, datum.slopes, type_.follows_metric));
      });
      return found;
    });
  }

  /// V − U, after aligning V to U as far as Dataset::freedom allows.
  Matrix chord(Node from, Node to) const {
    const Matrix& start = data_.bases[from.sample].value;
    Matrix end = data_.basis_at({to.sample, to.lap - from.lap}).value;
    if (data_.freedom() != Freedom::none) {
      end = product(end,
                    procrustes_rotation({transposed_product(end, start)}, data_.freedom()).value);
    }
    return end - start;
  }

  double gap(Node from, Node to) const {
    return *gaps_.get(pair_of(from, to), kBytesPerEntry,
                      [&] { return std::make_shared<double>(chord(from, to).norm()); });
  }

  bool holds(Node anchor, Node previous, Node next) const {
    if (previous.sample == anchor.sample && previous.lap == anchor.lap) {
      return placed(anchor, next) != nullptr;
    }
    if (type_.follows_metric && gap(anchor, next) > kPatchReachOfLog &&
        spectral_norm(gram(chord(anchor, next))) > kPatchReachOfLog * kPatchReachOfLog) {
      return false;
    }
    const std::shared_ptr<const Placed> end = placed(anchor, next);
    if (!end) {
      return false;
    }
    const double real = gap(previous, next) + kDomainMargin;
    const double length =
        coordinate_gap(placed(anchor, previous)->coordinates.value, end->coordinates.value);
    return length <= kPatchStretch * real && length * length <= real * real + kPatchExcess;
  }

  Prediction in_one_chart(const Layout& layout, const LocalStencil& piece, Outputs wanted) const {
    const Node anchor = layout.nodes[piece.anchor];
    bool certified = true;
    std::vector<std::shared_ptr<const Placed>> in_use;
    in_use.reserve(piece.stencil.size());
    const Jet coordinates =
        weighted_sum(data_, piece.stencil, wanted.slope, [&](const Term& term) -> const Matrix& {
          const Placed& member = *in_use.emplace_back(placed(anchor, layout.nodes[term.node]));
          certified = certified && member.certified;
          return member.coordinates.part(term.slope);
        });
    Prediction prediction = retracted(*chart_at(anchor), coordinates, wanted.margin);
    prediction.certified = certified;
    if (data_.is_twisted(anchor.lap)) {
      prediction.basis = prediction.basis * Jet{data_.twist_after(anchor.lap)};
    }
    return prediction;
  }

  const Dataset& data_;
  const ChartType& type_;
  double beta_;
  double bytes_;
  BoundedCache<Chart> charts_;
  BoundedCache<Placed> placed_;
  BoundedCache<double> gaps_;
};

std::vector<Recipe> propose_local_charts(const Dataset& data, const FitOptions& options) {
  // With over two parameters, each result blends too many patches for a trial to pay.
  if (data.nodes.cols() > 2 && data.has_spare_sample() && options.method != "local" &&
      options.charts.empty()) {
    return {};
  }
  return in_each_chart("local", windowed_weights(data, options), data, options);
}

}  // namespace

MethodType local_method() {
  return {"local", true, propose_local_charts, make_method<LocalCharts>, true};
}

}  // namespace stiefel::detail
