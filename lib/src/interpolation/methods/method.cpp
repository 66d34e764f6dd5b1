#include "interpolation/methods/method.hpp"

#include <algorithm>

#include "linalg/dense.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel {
namespace detail {

#define METHOD(name) MethodType name##_method();
#include "interpolation/methods/methods.def"
#undef METHOD

std::span<const MethodType> method_types() {
  static const std::vector<MethodType> types{
#define METHOD(name) name##_method(),
#include "interpolation/methods/methods.def"
#undef METHOD
  };
  return types;
}

const MethodType& method_type(std::string_view name) {
  return method_types()[place_of_name(method_names(), name, "method")];
}

Jet weighted_sum(const Dataset& data, const Stencil& stencil, bool with_slope,
                 const std::function<const Matrix&(const Term&)>& part) {
  std::vector<Scaled> values;
  std::vector<Scaled> slopes;
  for (const Term& term : stencil) {
    if (const Matrix& matrix = part(term); matrix.size() != 0) {
      values.push_back({term.weight, &matrix});
      slopes.push_back({term.rate, &matrix});
    }
  }
  if (values.empty()) {
    const Matrix zero = Matrix::Zero(data.rows, data.columns);
    return {zero, with_slope ? zero : Matrix()};
  }
  Jet sum;
  combine_into(sum.value, values);
  if (with_slope) {
    combine_into(sum.slope, slopes);
  }
  return sum;
}

Matrix side_by_side(Index count, const std::function<const Matrix&(Index)>& part) {
  const Index width = part(0).cols();
  Matrix all(part(0).rows(), count * width);
  for (Index k = 0; k < count; ++k) {
    all.middleCols(k * width, width) = part(k);
  }
  return all;
}

void require_same_component(const Dataset& data, const Matrix& result, const Matrix& sample) {
  if (data.is_square() && determinant_sign(transposed_product(sample, result)) < 0) {
    throw DomainError(
        DomainError::Reason::negative_determinant,
        "the result would be a mirror image of the samples, which are too far apart there");
  }
}

Prediction retracted(const Chart& chart, const Jet& coordinates, bool with_margin) {
  const auto is_tangent = [&](const Matrix& m) {
    return m.size() == 0 || tangency_defect(chart.anchor(), m) <= kManifoldTolerance;
  };
  try {
    Jet basis{chart.retract(coordinates.value)};
    if (coordinates.moves()) {
      basis.slope = chart.retract_derivative(coordinates.value, coordinates.slope);
    }
    const double margin = with_margin ? chart.margin(basis.value) : 1.0;
    return {std::move(basis), margin};
  } catch (const InvalidArgument&) {
    if (is_tangent(coordinates.value) && is_tangent(coordinates.slope)) {
      throw;
    }
    throw DomainError(DomainError::Reason::too_long,
                      "the weights magnify rounding errors too much at this parameter; to "
                      "extrapolate, name a low degree");
  }
}

Quantity modelled_quantity(const Dataset& data, Quantity quantity) {
  if (quantity != Quantity::coordinates) {
    return quantity;
  }
  return data.freedom() == Freedom::span ? Quantity::projectors : Quantity::entries;
}

}  // namespace detail

std::span<const std::string_view> method_names() {
  static const std::vector<std::string_view> names = [] {
    std::vector<std::string_view> all;
    std::ranges::transform(detail::method_types(), std::back_inserter(all),
                           &detail::MethodType::name);
    return all;
  }();
  return names;
}

}  // namespace stiefel
