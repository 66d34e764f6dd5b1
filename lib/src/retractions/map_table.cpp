#include "retractions/map_table.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "geometry/arguments.hpp"
#include "geometry/span_forms.hpp"
#include "retractions/closed_form.hpp"
#include "stiefel/geometry/certificate.hpp"
#include "stiefel/geometry/span_maps.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel {
namespace detail {
namespace {

/// A complex matrix is held as a real one of twice the size, which doubles its squared lengths.
double squared_unit(const MapCall& call) { return call.is_complex ? 2.0 : 1.0; }
double unit_length(const MapCall& call) { return std::sqrt(squared_unit(call)); }

const ChartType& chart_in(const MapCall& call) {
  if (call.chart == nullptr) {
    throw InvalidArgument("this map needs a chart");
  }
  return *call.chart;
}

LogResult solve_log(MapItem& x) {
  x.form();
  LogResult log = (x.call.is_complex ? complex_logarithm : logarithm_into)(
      x.out, x.in[0].entries, x.in[1].entries, x.call.beta, x.call.options);
  x.is_unproven = log.lower_bound < log.length;
  return log;
}

void run_log_result(MapItem& x) {
  const LogResult log = solve_log(x);
  const double unit = unit_length(x.call);
  x.is_unproven = false;  // no warning, since the caller gets `certified` and the lower bound
  std::ranges::copy(
      std::array{log.length / unit, log.lower_bound / unit, log.residual / unit,
                 static_cast<double>(log.iterations), log.certified ? 1.0 : 0.0,
                 log.within_injectivity_radius ? 1.0 : 0.0, static_cast<double>(log.stage)},
      x.numbers);
}

void run_distance(MapItem& x) { *x.numbers = solve_log(x).length / unit_length(x.call); }

/// The first two operands, for a function that takes whole real matrices.
std::pair<Matrix, Matrix> formed_pair(MapItem& x) {
  x.form();
  return {to_matrix(x.in[0].entries), to_matrix(x.in[1].entries)};
}

void run_certificate(MapItem& x) {
  const auto [point, tangent] = formed_pair(x);
  const GeodesicCertificate found = certify_geodesic(point, tangent, x.call.beta);
  x.numbers[0] = found.certified ? 1.0 : 0.0;
  x.numbers[1] = found.lower_bound / unit_length(x.call);
}

void run_lower_bound(MapItem& x) {
  const auto [from, to] = formed_pair(x);
  *x.numbers = distance_lower_bound(from, to, x.call.beta) / unit_length(x.call);
}

void run_margin(MapItem& x) {
  const auto [anchor, point] = formed_pair(x);
  *x.numbers = chart_in(x.call).make(anchor, x.call.beta)->margin(point);
}

void run_parallel_transport(MapItem& x) {
  x.form();
  transport_of(x.in[0].entries, x.in[1].entries, x.in[2].entries, x.call.beta, &x.out);
}

template <bool kIsNorm>
void run_inner_product(MapItem& x) {
  const double beta = x.call.beta;
  *x.numbers = kIsNorm ? norm_of(x.in[0], x.in[1], beta) / unit_length(x.call)
                       : inner_product_of(x.in[0], x.in[1], x.in[2], beta) / squared_unit(x.call);
}

template <bool kIsNorm>
LaneMap inner_product_lanes(const MapCall& call, bool /*is_square*/) {
  if (call.beta < kSmallBeta) {
    return {};
  }
  return [&call](const LaneArguments& x) {
    const Lanes& u = x.given[0];
    const LaneNumbers within = dots(overlap_of(u, x.given[1]), overlap_of(u, x.given.back()));
    const LaneNumbers sums =
        (dots(x.given[1], x.given.back()) - (1.0 - call.beta) * within) / squared_unit(call);
    return declined_past(Lanes(kIsNorm ? LaneNumbers(sums.sqrt()) : sums), -sums.abs(),
                         -kLeastSafeProduct);
  };
}

LaneMap gradient_lanes(double beta) {
  return [beta](const LaneArguments& x) {
    return gradient_on_lanes(x.given[0], x.given[1], overlap_of(x.given[0], x.given[1]), beta);
  };
}

void run_angles(MapItem& x) {
  const Vector all = angles_between(x.in[0], x.in[1], AngleAccuracy::each);
  for (Index j = 0, step = x.call.is_complex ? 2 : 1; j < all.size(); j += step) {
    x.numbers[j / step] = all[j];
  }
}

/// The lengths of the tangents that a map gives.
LaneMap lengths_of(LaneMap map, const MapCall& call) {
  return [map = std::move(map), &call](const LaneArguments& x) {
    const LaneNumbers squares = squared_norms(map(x)) / squared_unit(call);
    return declined_past(Lanes(squares.sqrt()), -squares, -kLeastSafeProduct);
  };
}

bool is_builtin_log(const MapCall& call) {
  return chart_in(call).follows_metric && maker_of(chart_in(call)) != nullptr;
}

template <Way kWay>  // Exp and Log are the maps of the chart "riemann".
void run_chart(MapItem& x) {
  const bool has_direction = x.call.operands.size() == 3;
  if (kWay == Way::invert && !has_direction && is_builtin_log(x.call)) {
    solve_log(x);
    return;
  }
  if (maker_of(chart_in(x.call)) == nullptr || (kWay == Way::invert && is_builtin_log(x.call))) {
    x.form();
  }
  apply_chart(kWay, x.out, chart_in(x.call), x.in[0], x.in[1], has_direction ? &x.in[2] : nullptr,
              x.call.beta);
}

template <Way kWay>
LaneMap chart_lanes(const MapCall& call, bool is_square) {
  if (kWay == Way::invert && is_builtin_log(call)) {
    return call.operands.size() == 2 || is_square ? lane_logarithm(call.beta) : LaneMap();
  }
  const ChartMaker* maker = maker_of(chart_in(call));
  if (maker == nullptr) {
    return {};
  }
  const std::shared_ptr<const ClosedForm> form = maker->formulas(call.beta);
  return kWay == Way::retract ? lane_retraction(form->retraction) : lane_inverse(form->inverse);
}

void run_isometric_transport(MapItem& x) {
  if (maker_of(chart_in(x.call)) == nullptr) {
    x.form();
  }
  const Operand end = x.in[0].with_room(x.in[0].cols());
  apply_chart(Way::retract, end.room->span, chart_in(x.call), x.in[0], x.in[1], nullptr,
              x.call.beta);
  rotate_along(x.in[0], end, x.in[2], &x.out);
}

LaneMap isometric_transport_lanes(const MapCall& call, bool is_square) {
  LaneMap retract = chart_lanes<Way::retract>(call, is_square);
  if (!retract) {
    return {};
  }
  return [retract = std::move(retract)](const LaneArguments& x) {
    const LaneArguments step{{x.given[0], x.given[1]}, {x.overlaps[0]}, {}};
    return rotate_along(x.given[0], retract(step), x.given[2], x.overlaps[1]);
  };
}

constexpr auto kMatrix = MapSignature::Result::matrix;
constexpr auto kNumbers = MapSignature::Result::none;

// A row has a MapSignature, the code for one item, and optionally SIMD code for a batch (Lanes).
// clang-format off
const MapEntry kMapTable[] = {
    {{"retract", "PT", {"U", "xi"}, kMatrix, 0}, run_chart<Way::retract>, chart_lanes<Way::retract>},
    {{"inverse", "PP", {"U", "V"}, kMatrix, 0}, run_chart<Way::invert>, chart_lanes<Way::invert>},
    {{"retract_derivative", "PTT", {"U", "xi", "direction"}, kMatrix, 0},
     run_chart<Way::retract>, chart_lanes<Way::retract>},
    {{"inverse_derivative", "PPT", {"U", "V", "velocity"}, kMatrix, 0},
     run_chart<Way::invert>, chart_lanes<Way::invert>},
    {{"differentiated_transport", "PTV", {"U", "xi", "vector"}, kMatrix, 0},
     run_chart<Way::retract>, chart_lanes<Way::retract>},
    {{"isometric_transport", "PTV", {"U", "xi", "vector"}, kMatrix, 0},
     run_isometric_transport, isometric_transport_lanes},
    {{"margin", "PP", {"U", "V"}, kNumbers, 1}, run_margin},

    {{"log_result", "PP", {"U", "V"}, kMatrix, 7}, run_log_result},
    {{"distance", "PP", {"U", "V"}, kNumbers, 1}, run_distance,
     [](const MapCall& call, bool) { return lane_distance(call.beta, squared_unit(call)); }},
    {{"certify_geodesic", "PT", {"U", "xi"}, kNumbers, 2}, run_certificate},
    {{"distance_lower_bound", "PP", {"U", "V"}, kNumbers, 1}, run_lower_bound},
    {{"parallel_transport", "PTV", {"U", "xi", "vector"}, kMatrix, 0}, run_parallel_transport,
     [](const MapCall&, bool is_square) { return is_square ? transport_on_lanes : LaneMap(); }},

    {{"inner_product", "BMM", {"U", "xi", "eta"}, kNumbers, 1},
     run_inner_product<false>, inner_product_lanes<false>},
    {{"norm", "BM", {"U", "xi"}, kNumbers, 1}, run_inner_product<true>, inner_product_lanes<true>},
    {{"project_to_manifold", "M", {"X"}, kMatrix, 0},
     [](MapItem& x) { nearest_point(x.in[0], &x.out); },
     [](const MapCall&, bool) -> LaneMap {
       return [](const LaneArguments& x) { return orthonormal_factor(x.given[0]); };
     }},
    {{"project_to_tangent", "PM", {"U", "X"}, kMatrix, 0},
     [](MapItem& x) { gradient_of(x.in[0], x.in[1], kEuclidean, &x.out); },
     [](const MapCall&, bool) { return gradient_lanes(kEuclidean); }},
    {{"riemannian_gradient", "PM", {"U", "G"}, kMatrix, 0},
     [](MapItem& x) { gradient_of(x.in[0], x.in[1], x.call.beta, &x.out); },
     [](const MapCall& call, bool) { return gradient_lanes(call.beta); }},

    {{"principal_angles", "PP", {"U", "V"}, MapSignature::Result::angles, 0}, run_angles,
     [](const MapCall& call, bool is_square) {
       constexpr Index kMostColumns = 8;  // past which LAPACK beats Jacobi's rotations
       const Index p = call.operands[0].first.cols();
       const bool faster = p == call.operands[1].first.cols() && p <= kMostColumns && !is_square;
       return faster ? angles_on_lanes : LaneMap();
     }},
    {{"subspace_distance", "PP", {"U", "V"}, kNumbers, 1},
     [](MapItem& x) {
       const Vector angles = angles_between(x.in[0], x.in[1], AngleAccuracy::norm);
       *x.numbers = angles.blueNorm() / unit_length(x.call);
     },
     [](const MapCall& call, bool) { return lengths_of(lane_inverse(subspace_inverse()), call); }},
    {{"subspace_log", "PP", {"U", "V"}, kMatrix, 0},
     [](MapItem& x) { subspace_logarithm_of(x.in[0], x.in[1], &x.out); },
     [](const MapCall&, bool) { return lane_inverse(subspace_inverse()); }},
    {{"subspace_exp", "PT", {"U", "xi"}, kMatrix, 0},
     [](MapItem& x) {
       require_point(x.in[0], "the point");
       retraction_value(subspace_geodesics(), x.in[0], x.in[1], &x.out);
     },
     [](const MapCall&, bool) { return lane_retraction(subspace_geodesics()); }},
    {{"subspace_transport", "PTV", {"U", "xi", "vector"}, kMatrix, 0},
     [](MapItem& x) { subspace_transport_of(x.in[0], x.in[1], x.in[2], &x.out); },
     [](const MapCall&, bool) -> LaneMap { return subspace_transport_on_lanes; }}};
// clang-format on

}  // namespace
}  // namespace detail

const MapSignature& map_signature(std::string_view name) {
  for (const detail::MapEntry& entry : detail::kMapTable) {
    if (entry.name == name) {
      return entry;
    }
  }
  throw InvalidArgument("there is no map '" + std::string(name) + "'");
}

}  // namespace stiefel
