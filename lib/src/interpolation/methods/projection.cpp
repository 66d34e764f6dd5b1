#include <algorithm>
#include <deque>

#include "interpolation/core/dominant.hpp"
#include "interpolation/methods/proposals.hpp"
#include "linalg/checks.hpp"
#include "linalg/rotation_series.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"

// The method `projection`: form a weighted sum of the bases, their projectors or the snapshots, and
// take the orthonormal basis nearest to it.

namespace stiefel::detail {
namespace {

/// Below this margin, the nearest basis magnifies the sum's error more than twentyfold.
constexpr double kLeastProjectionMargin = 0.05;

/// Below this cosine, the sum of the bases is too ill-conditioned to align a result to.
constexpr double kLeastGuideCosine = 0.2;

void require_margin(double margin, Quantity quantity) {
  if (!(margin >= kLeastProjectionMargin)) {
    throw DomainError(DomainError::Reason::singular,
                      "the interpolated " + std::string(name_of(quantity)) +
                          " have no clear nearest basis (margin " + show(std::max(margin, 0.0)) +
                          "); the samples are too far apart there");
  }
}

Jet sum_of_bases(const Dataset& data, const Layout& layout, const Stencil& stencil,
                 bool with_slope) {
  std::deque<Matrix> turned;
  return weighted_sum(data, stencil, with_slope, [&](const Term& term) -> const Matrix& {
    const Node node = layout.nodes[term.node];
    const Matrix& part = data.bases[node.sample].part(term.slope);
    return data.is_twisted(node.lap)
               ? turned.emplace_back(product(part, data.twist_after(node.lap)))
               : part;
  });
}

class Projection final : public Method {
 public:
  Projection(const Dataset& data, const Recipe& recipe) : data_(data), quantity_(recipe.quantity) {
    if (!sums_bases() && quantity_ != Quantity::projectors && data.originals.empty()) {
      throw InvalidArgument("there are no " + std::string(name_of(quantity_)) + " to interpolate");
    }
  }

  Prediction combine(const Layout& layout, std::vector<LocalStencil> pieces,
                     Outputs wanted) const override {
    const Stencil stencil = flatten(std::move(pieces));
    const Jet guide = sum_of_bases(data_, layout, stencil, wanted.slope);
    if (data_.is_field) {
      return {guide};
    }
    const Term heaviest = std::ranges::max(
        stencil, {}, [](const Term& term) { return term.slope == kValue ? term.weight : 0.0; });
    if (sums_bases()) {
      Prediction prediction = nearest_to_entries(guide, wanted);
      require_same_component(data_, prediction.basis.value,
                             data_.bases[layout.nodes[heaviest.node].sample].value);
      return prediction;
    }
    const Matrix nearest = data_.basis_at(layout.nodes[heaviest.node]).value;
    Prediction prediction = quantity_ == Quantity::projectors
                                ? nearest_to_projectors(layout, stencil, wanted, nearest)
                                : nearest_to_originals(layout, stencil, wanted);
    prediction.basis = aligned_result(prediction.basis, guide, nearest);
    return prediction;
  }

 private:
  bool sums_bases() const {
    return quantity_ == Quantity::entries && data_.freedom() != Freedom::span;
  }

  Prediction nearest_to_entries(const Jet& sum, Outputs wanted) const {
    PolarFactors<Jet> factors;
    try {
      factors = polar(sum);
    } catch (const DomainError&) {
      require_margin(0.0, quantity_);
    }
    Prediction prediction{std::move(factors.orthonormal)};
    if (wanted.margin || plus_identity(factors.symmetric.value, -1.0).norm() > 0.5) {
      prediction.margin = std::min(1.0, symmetric_eigen(factors.symmetric.value).values[0]);
      require_margin(prediction.margin, quantity_);
    }
    return prediction;
  }

  Prediction nearest_to_originals(const Layout& layout, const Stencil& stencil,
                                  Outputs wanted) const {
    const Jet sum =
        weighted_sum(data_, stencil, wanted.slope, [&](const Term& term) -> const Matrix& {
          return data_.originals[layout.nodes[term.node].sample].part(term.slope);
        });
    if (!data_.has_snapshots) {
      return nearest_to_entries(sum, wanted);
    }
    // If σₚ and σₚ₊₁ nearly cross, the true basis jumps too, so a small margin is accepted.
    LeadingModes modes = leading_modes(sum, data_.columns, data_.is_complex);
    const double next = modes.values.size() > data_.columns ? modes.values[data_.columns] : 0.0;
    const double margin = 1.0 - next / modes.values[data_.columns - 1];
    if (!(margin > kDomainMargin)) {
      require_margin(0.0, quantity_);
    }
    return {std::move(modes.left), margin};
  }

  /// Σ w UUᵀ + Σ w′ (U′Uᵀ + UU′ᵀ) is kept as ABᵀ, unless it is smaller as one matrix.
  Prediction nearest_to_projectors(const Layout& layout, const Stencil& stencil, Outputs wanted,
                                   const Matrix& start) const {
    const Index p = data_.columns;
    const Index count = std::ssize(stencil) + std::ranges::count_if(stencil, [](const Term& term) {
                          return term.slope != kValue;
                        });
    Matrix b(data_.rows, count * p);
    Jet a{Matrix(b.rows(), b.cols()), wanted.slope ? Matrix(b.rows(), b.cols()) : Matrix()};
    Index first = 0;
    const auto append = [&](const Term& term, const Matrix& left, const Matrix& right) {
      a.value.middleCols(first, p) = term.weight * left;
      if (wanted.slope) {
        a.slope.middleCols(first, p) = term.rate * left;
      }
      b.middleCols(first, p) = right;
      first += p;
    };
    for (const Term& term : stencil) {
      const Datum& basis = data_.bases[layout.nodes[term.node].sample];
      append(term, basis.value, basis.part(term.slope));
      if (term.slope != kValue) {
        append(term, basis.part(term.slope), basis.value);
      }
    }
    if (b.cols() > 2 * b.rows()) {
      a = a * Jet{b.transpose()};
      b = Matrix();
    }
    DominantSpan span = dominant_span(a, b, start);
    const double margin = std::min(1.0, 2.0 * span.least_value - 1.0);
    if (!data_.leading.empty() && margin < kLeastProjectionMargin && !wanted.slope) {
      // Two trailing modes exchange places here, and either one may be kept.
      const Matrix room =
          b.size() == 0 ? Matrix::Identity(data_.rows, data_.rows) : thin_svd(b).left;
      const Matrix image = b.size() == 0 ? a.value : product(a.value, transposed_product(b, room));
      const SymmetricEigen eigen = symmetric_eigen(symmetric_part(transposed_product(room, image)));
      const double kept = 2.0 * eigen.values.reverse()[data_.leading_columns() - 1] - 1.0;
      require_margin(kept, quantity_);
      return {{product(room, eigen.vectors.rightCols(p))}, std::min(1.0, kept)};
    }
    require_margin(margin, quantity_);
    return {std::move(span.basis), margin};
  }

  /// The basis of that span, or with those modes, that continues the aligned samples.
  Jet aligned_result(Jet basis, const Jet& guide, const Matrix& nearest) const {
    if (data_.alignment == Alignment::modes) {
      basis = basis *
              Jet{matching_order(transposed_product(guide.value, basis.value), data_.is_complex)};
    }
    if (data_.freedom() == Freedom::none) {
      return basis * Jet{Matrix(matching_signs(guide.value, basis.value).asDiagonal())};
    }
    Jet overlap = transpose(basis) * guide;
    const bool is_close = plus_identity(gram(overlap.value), -1.0).norm() < 0.5;
    if (data_.freedom() != Freedom::span || !is_close) {
      if (least_cosine(overlap.value, data_.freedom()) < kLeastGuideCosine) {
        overlap = transpose(basis) * Jet{nearest};
      }
    }
    return basis * procrustes_rotation(overlap, data_.freedom());
  }

  const Dataset& data_;
  Quantity quantity_;
};

/// Whether each column stays nearest to itself from one sample to the next, as separate modes do.
bool has_steady_columns(const Dataset& data) {
  return std::ranges::all_of(data.steps, [&](const Step& step) {
    return mixed_columns(data.originals[step.from].value, data.originals[step.to.sample].value)
        .empty();
  });
}

std::vector<Recipe> propose_projections(const Dataset& data, const FitOptions& options) {
  const bool of_spans = data.freedom() == Freedom::span;
  std::vector<Quantity> quantities;
  if (of_spans) {
    quantities.emplace_back(Quantity::projectors);
  }
  if (!of_spans || (!data.originals.empty() && !data.has_snapshots)) {
    // The first recipe stays unless another is clearly better.
    const bool comes_first =
        of_spans && data.columns > 1 && !data.is_complex && has_steady_columns(data);
    quantities.emplace(comes_first ? quantities.begin() : quantities.end(), Quantity::entries);
  }
  if (data.has_snapshots) {
    // Snapshots stay smooth where their trailing modes do not, so for spans they win a tie.
    quantities.emplace(of_spans ? quantities.begin() : quantities.end(), Quantity::snapshots);
  }
  const std::vector<Recipe> weights = global_weights(data, options, true);
  std::vector<Recipe> recipes;
  for (Quantity quantity : quantities) {
    for (Recipe recipe : weights) {
      recipe.method = "projection";
      recipe.quantity = quantity;
      recipes.push_back(std::move(recipe));
    }
  }
  return recipes;
}

}  // namespace

Jet nearest_in_component(const Dataset& data, const Layout& layout, const Stencil& stencil,
                         bool with_slope) {
  const Jet sum = sum_of_bases(data, layout, stencil, with_slope);
  const Matrix& sample = data.bases[layout.nodes[stencil[0].node].sample].value;
  const Svd svd = oriented_svd(sum.value, determinant_sign(sample));
  require_margin(svd.values.tail(std::min<Index>(data.columns, 2)).mean(), Quantity::entries);
  Jet nearest = oriented_factor(svd, sum);
  for (const Term& term : stencil) {
    require_same_component(data, nearest.value, data.basis_at(layout.nodes[term.node]).value);
  }
  return nearest;
}

MethodType projection_method() {
  return {"projection", false, propose_projections, make_method<Projection>};
}

}  // namespace stiefel::detail
