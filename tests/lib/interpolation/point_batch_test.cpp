#include "lib/numerics.hpp"
#include "stiefel/stiefel.hpp"

namespace stiefel::testing {
namespace {

Matrix two_turns(double first, double second) {
  return times(plane_rotations(3, {first}).colwise().reverse(), plane_rotations(3, {second}));
}

Model model_of(const std::function<Matrix(double)>& curve, const Vector& nodes,
               const FitOptions& options = {}) {
  std::vector<Sample> samples;
  for (const double t : nodes) {
    samples.push_back({t, curve(t)});
  }
  return fit(samples, options);
}

struct Tally {
  Index warnings = 0;
  Index rounded_otherwise = 0;  ///< the results that a segment gave
};

Tally compare_with_single_calls(const Model& model, const Vector& at) {
  const Index p = model.columns();
  Matrix all(model.rows(), p * at.size());
  std::vector<std::pair<Index, std::string>> warned;
  for (const auto& [item, remark] :
       model.point_batch({all.leftCols(p), at.size(), model.rows() * p}, at)) {
    warned.emplace_back(item, remark.text);
  }
  Tally tally{std::ssize(warned)};
  std::vector<std::pair<Index, std::string>> expected;
  for (Index k = 0; k < at.size(); ++k) {
    const Evaluation alone = model.evaluate(at.segment(k, 1));
    // Near the ends, the weights of a high degree magnify rounding a thousandfold.
    EXPECT_TRUE(is_close(all.middleCols(k * p, p), alone.point, 1e-12)) << at[k];
    tally.rounded_otherwise += all.middleCols(k * p, p) != alone.point ? 1 : 0;
    for (const Remark& remark : alone.assessment.remarks) {
      expected.emplace_back(k, remark.text);
    }
  }
  EXPECT_EQ(warned, expected);

  Matrix slopes = all;
  EXPECT_EQ(model.derivative_batch({slopes.leftCols(p), at.size(), model.rows() * p}, at).size(),
            warned.size());
  for (Index k = 0; k < at.size(); k += 3) {
    EXPECT_TRUE(is_close(slopes.middleCols(k * p, p), model.derivative(at[k]), 1e-9)) << at[k];
  }

  const WithThreads threads(2);
  Matrix backwards = all;
  const auto again =
      model.point_batch({backwards.rightCols(p), at.size(), -model.rows() * p}, at.reverse());
  EXPECT_EQ(again.size(), warned.size());
  EXPECT_EQ(backwards, all);
  return tally;
}

}  // namespace

TEST(PointBatch, AgreesWithSingleCallsForEveryMethod) {
  const auto curve = [](double t) { return two_turns(std::sin(t), 0.5 * std::cos(2 * t)); };
  for (const char* method : {"projection", "local", "single"}) {
    const Model model = model_of(curve, Vector::LinSpaced(25, 1.0, 3.0), {.method = method});
    const Tally tally = compare_with_single_calls(model, Vector::LinSpaced(265, 0.9, 3.1));
    EXPECT_GT(tally.warnings, 20) << method;
    EXPECT_GT(tally.rounded_otherwise, 100) << method;
  }
}

TEST(PointBatch, KeepsTheWarningsAtAKinkAndInAGap) {
  const auto kink = [](double t) { return two_turns(8 * std::abs(t - 0.52), std::sin(t)); };
  const Vector at = Vector::LinSpaced(400, 0.0, 1.0);
  EXPECT_GT(compare_with_single_calls(model_of(kink, Vector::LinSpaced(30, 0, 1)), at).warnings, 0);
  Vector gapped = Vector::LinSpaced(30, 0.0, 0.6);
  gapped.tail(15).array() += 0.4;
  const auto fast = [](double t) { return two_turns(0.4 * std::sin(25 * t), 0.0); };
  const Model cubic = model_of(fast, gapped, {.method = "projection", .scheme = Scheme::spline});
  EXPECT_GT(compare_with_single_calls(cubic, at).warnings, 0);
}

TEST(PointBatch, BlamesNoCleanSampleForAnOutlier) {
  const auto curve = [](double t) { return two_turns(t, std::abs(t - 0.5) < 1e-9 ? 0.6 : 0.0); };
  const Model model = model_of(curve, Vector::LinSpaced(21, 0, 1), {.method = "local"});
  const double clean = model.nodes()(1, 0);
  EXPECT_TRUE(model.assess(Vector::Constant(1, clean)).remarks.empty());
  Vector at = Vector::LinSpaced(321, 0, 1);
  at.head(21) = model.nodes();
  EXPECT_GT(compare_with_single_calls(model, at).warnings, 0);
}

TEST(PointBatch, MayWriteOverItsParameters) {
  const Model model =
      model_of([](double t) { return two_turns(t, t); }, Vector::LinSpaced(9, 0, 1));
  Matrix room(3, 12);
  room.reshaped().head(4) << 0.1, 0.3, 0.5, 0.7;
  EXPECT_TRUE(model.point_batch({room.leftCols(3), 4, 9}, Vector::Map(room.data(), 4)).empty());
  EXPECT_EQ(room.rightCols(3), model.point(0.7));
}

TEST(PointBatch, GoesRoundAPeriodAndNamesABadParameter) {
  const auto loop = [](double t) { return two_turns(t, std::sin(t)); };
  const double period = 2 * std::acos(-1.0);
  const Model model = model_of(loop, Vector::LinSpaced(41, 0, period).head(40), {.period = period});
  Vector at = Vector::LinSpaced(400, -9.0, 9.0);
  EXPECT_GT(compare_with_single_calls(model, at).rounded_otherwise, 100);
  at[77] = NAN;
  try {
    compare_with_single_calls(model, at);
    ADD_FAILURE();
  } catch (const InvalidArgument& error) {
    EXPECT_EQ(error.sample(), 77);
  }
}

}  // namespace stiefel::testing
