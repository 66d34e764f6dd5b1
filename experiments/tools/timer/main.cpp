// stiefel-timer [--quick] [CASE...] times the named cases, or all, and prints "CASE SECONDS" for
// each. It is built against the library of any commit, so it uses only what the first release
// declared, or asks whether a header is there. The maps and operations have the names that they
// have in accuracy.csv.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <functional>
#include <map>
#include <memory>
#include <set>
#include <string>

#include "stiefel/stiefel.hpp"

namespace {

using namespace stiefel;

// Where the calls' overhead, the p×p algebra and the tall products take the time, then a square
// shape, and a wider one for batches.
constexpr std::pair<Index, Index> kShapes[] = {{12, 4}, {64, 32}, {1000, 16}, {32, 32}, {40, 6}};

// The minimum over a few short intervals avoids most interruptions, and keeps a round brief.
constexpr double kIntervalSeconds = 5e-4;
constexpr int kIntervals = 3;

struct Inputs {
  Inputs(Index n, Index p) {
    Random random(0);
    anchor = random_point(random, n, p);
    tangent = random_tangent(random, anchor);
    direction = random_tangent(random, anchor);
    point = exponential(anchor, tangent);
    velocity = random_tangent(random, point);
    tall = anchor + tangent;
    const Matrix square = random.normal(p, p);
    skew = (square - square.transpose()) / square.norm();
    rotation = exp_skew(skew);
  }

  Matrix anchor, tangent, direction, point, velocity, tall, skew, rotation;
};

using Call = std::function<Matrix()>;

std::map<std::string, Call> calls_on(const std::shared_ptr<const Inputs>& in) {
  std::map<std::string, Call> calls = {
      {"geodesic/exp", [in] { return exponential(in->anchor, in->tangent, kCanonical); }},
      {"geodesic/log", [in] { return logarithm(in->anchor, in->point, kCanonical).tangent; }},
      {"qr-factor/value", [in] { return qr(in->tall).q; }},
      {"polar-factor/value", [in] { return polar(in->tall).orthonormal; }},
      {"exp-skew/value", [in] { return exp_skew(in->skew); }},
      {"exp-skew/inverse", [in] { return log_rotation(in->rotation); }},
      {"cayley-transform/value", [in] { return cayley(in->skew); }},
      {"cayley-transform/inverse", [in] { return cayley_inverse(in->rotation); }},
      {"interpolant/hermite", [in] {
         return Interpolant(make_chart("cayley", in->anchor), Scheme::hermite,
                            {{0.0, in->anchor, in->direction}, {1.0, in->point, in->velocity}})
             .point(0.4);
       }}};
  for (const ChartType& type : chart_types()) {
    const std::string name(type.name);
    const std::shared_ptr<const Chart> chart = make_chart(name, in->anchor);
    calls[name + "/retract"] = [in, chart] { return chart->retract(in->tangent); };
    calls[name + "/inverse"] = [in, chart] { return chart->inverse(in->point); };
    calls[name + "/retract-derivative"] = [in, chart] {
      return chart->retract_derivative(in->tangent, in->direction);
    };
    calls[name + "/inverse-derivative"] = [in, chart] {
      return chart->inverse_derivative(in->point, in->velocity);
    };
    calls[name + "/retract-long"] = [chart, tangent = Matrix(15 * in->tangent)] {
      return chart->retract(tangent);
    };
#if __has_include("stiefel/retractions/batch_charts.hpp")
    const auto batch = [&](decltype(retract_batch)* map, const Matrix& x) {
      return [&type, map, u = in->anchor, x] {
        constexpr Index kItems = 64;
        Matrix out(u.rows(), kItems * u.cols());
        map({out.leftCols(u.cols()), kItems, u.size()}, type, {u, kItems, 0}, {x, kItems, 0},
            kEuclidean);
        return out;
      };
    };
    if (in->anchor.cols() <= 8) {
      calls[name + "/retract-batch"] = batch(retract_batch, in->tangent);
      calls[name + "/inverse-batch"] = batch(inverse_batch, in->point);
    }
#endif
#if __has_include("stiefel/retractions/named_maps.hpp")
    const auto rounded = [](const Matrix& m) -> Matrix {
      return m.transpose().cast<float>().cast<double>();
    };
    const auto in_phase = [](const Matrix& m) -> Matrix {  // times 0.6 + 0.8i
      return (Eigen::Vector2d(0.6, 0.8) * m.transpose().reshaped().transpose())
          .reshaped(2 * m.cols(), m.rows());
    };
    // A retraction as Python calls it. The matrices are transposed, and so stored by rows.
    const auto by_rows = [&](const auto& stored, bool is_complex) {
      return [&type, u = stored(in->anchor), xi = stored(in->tangent), is_complex] {
        Matrix out(u.rows(), u.cols());
        apply_map(map_signature("retract"),
                  {.operands = {{u.transpose(), {}}, {xi.transpose(), {}}},
                   .out = out.transpose(),
                   .chart = &type,
                   .lost_digits = LostDigits::restored,
                   .is_complex = is_complex});
        return out;
      };
    };
    calls[name + "/retract-rounded"] = by_rows(rounded, false);
    calls[name + "/retract-complex"] = by_rows(in_phase, true);
#endif
  }
  return calls;
}

double seconds_per_call(const Call& call) {
  double least = HUGE_VAL;
  for (int intervals = 0, calls = 1; intervals < kIntervals;) {
    const auto start = std::chrono::steady_clock::now();
    for (int k = 0; k < calls; ++k) {
      call();
    }
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    least = std::min(least, taken.count() / calls);
    if (least * calls < kIntervalSeconds) {
      calls *= 2;
    } else {
      ++intervals;
    }
  }
  return least;
}

}  // namespace

// An exception ends the program with its message, which is all that the caller needs.
int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape)
  std::set<std::string> wanted(argv + 1, argv + argc);
  const bool quick = wanted.erase("--quick") > 0;
  for (const auto& [n, p] : kShapes) {
    for (const auto& [what, call] : calls_on(std::make_shared<Inputs>(n, p))) {
      const std::string name = what + "/" + std::to_string(n) + "/" + std::to_string(p);
      try {
        if (wanted.empty() || wanted.contains(name)) {
          std::printf("%s %.6g\n", name.c_str(), seconds_per_call(call));
        }
      } catch (const Error&) {
        continue;  // A call that this version refuses is left out.
      }
    }
    if (quick) {
      break;
    }
  }
}
