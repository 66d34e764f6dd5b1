#include <cstring>

#include "lib/numerics.hpp"
#include "retractions/map_table.hpp"
#include "stiefel/stiefel.hpp"

namespace stiefel::testing {
namespace {

const std::vector<std::pair<Index, Index>> kBatchShapes{{2, 1}, {5, 1}, {2, 2},   {3, 2},  {4, 2},
                                                        {3, 3}, {4, 3}, {10, 3},  {4, 4},  {70, 4},
                                                        {5, 5}, {9, 7}, {25, 12}, {19, 16}};

/// Matrices side by side.
struct Stack {
  Stack(Index n, Index p, Index count) : all(Matrix::Zero(n, p * count)), columns(p) {}

  Index count() const { return all.cols() / columns; }
  auto operator[](Index item) { return all.middleCols(item * columns, columns); }
  OutputBatch batch() { return {(*this)[0], count(), all.rows() * columns}; }

  Matrix all;
  Index columns;
};

/// Points, tangents of lengths from `shortest` to `longest`, and their ends.
struct Pairs {
  Pairs(Index n, Index p, Index count, double shortest, double longest)
      : u(n, p, count), xi(n, p, count), v(n, p, count) {
    Random random(static_cast<std::uint32_t>(10 * n + p));
    for (Index k = 0; k < count; ++k) {
      u[k] = random_point(random, n, p);
      xi[k] =
          random_tangent(random, u[k], shortest * std::pow(longest / shortest, random.uniform()));
      v[k] = exponential(u[k], xi[k]);
    }
  }

  Stack u, xi, v;
};

/// What the lanes give by themselves, and which items they decline.
std::pair<Stack, std::vector<Index>> lanes_alone(std::string_view name, const ChartType& type,
                                                 double beta, const std::vector<Stack*>& operands) {
  Stack out = *operands.front();
  MapCall call{.axes = {out.count()},
               .out = out.batch().first,
               .out_step = out.batch().step,
               .chart = &type,
               .beta = beta};
  for (Stack* operand : operands) {
    call.operands.push_back({(*operand)[0], {operand->batch().step}});
  }
  MapRemarks remarks;
  std::vector<Index> declined = detail::run_on_lanes(
      static_cast<const detail::MapEntry&>(map_signature(name)), call, out.count(), remarks);
  return {std::move(out), std::move(declined)};
}

bool same_bytes(const Matrix& a, const Matrix& b) {
  return std::memcmp(a.data(), b.data(), sizeof(double) * a.size()) == 0;
}

}  // namespace

TEST(Batches, LanesServeEveryChartOnModerateSteps) {
  for (const auto& [n, p] : kBatchShapes) {
    Pairs pairs(n, p, 65, 1e-9, 1.0);
    for (const ChartType& type : chart_types()) {
      SCOPED_TRACE(std::string(type.name) + " " + std::to_string(n) + "x" + std::to_string(p));
      auto [ends, long_ones] = lanes_alone("retract", type, 0.7, {&pairs.u, &pairs.xi});
      auto [back, far_ones] = lanes_alone("inverse", type, 0.7, {&pairs.u, &ends});
      EXPECT_TRUE(long_ones.empty());
      EXPECT_TRUE(far_ones.empty());
      EXPECT_TRUE(is_close(back.all, pairs.xi.all, 2e-13));
    }
  }
}

TEST(Batches, LanesGiveTheDerivativesOfSingleCalls) {
  for (const auto& [n, p] : kBatchShapes) {
    Pairs pairs(n, p, 9, 1e-9, 1.2);
    Random random(4);
    Stack direction = pairs.xi;
    Stack velocity = pairs.xi;
    for (Index k = 0; k < 9; ++k) {
      direction[k] = random_tangent(random, pairs.u[k]);
      velocity[k] = random_tangent(random, pairs.v[k]);
    }
    for (const ChartType& type : chart_types()) {
      SCOPED_TRACE(std::string(type.name) + " " + std::to_string(n) + "x" + std::to_string(p));
      auto [forth, long_ones] =
          lanes_alone("retract_derivative", type, 0.7, {&pairs.u, &pairs.xi, &direction});
      auto [back, far_ones] =
          lanes_alone("inverse_derivative", type, 0.7, {&pairs.u, &pairs.v, &velocity});
      EXPECT_TRUE(long_ones.empty());
      EXPECT_EQ(far_ones.size(), type.follows_metric && n > p ? 9U : 0U);
      for (Index k = 0; k < 9; ++k) {
        const auto chart = type.make(pairs.u[k], 0.7);
        EXPECT_TRUE(
            is_close(forth[k], chart->retract_derivative(pairs.xi[k], direction[k]), 1e-14));
        EXPECT_TRUE(!far_ones.empty() ||
                    is_close(back[k], chart->inverse_derivative(pairs.v[k], velocity[k]), 1e-13));
      }
    }
  }
}

// Unrelated points and long tangents lie on both sides of every edge.
TEST(Batches, LanesAnswerOnlyWhereSingleCallsAgree) {
  for (const auto& [n, p] : kBatchShapes) {
    Pairs pairs(n, p, p > 4 ? 10 : 40, 0.5, 12.0);
    if (n == p) {
      pairs.v[0].col(0) *= -1.0;
    }
    for (const ChartType& type : chart_types()) {
      for (const bool inverts : {false, true}) {
        SCOPED_TRACE(std::string(type.name) + " " + std::to_string(n) + "x" + std::to_string(p));
        const double beta = n % 2 == 0 ? kCanonical : 2.0;
        Stack& given = inverts ? pairs.v : pairs.xi;
        auto [out, declined] =
            lanes_alone(inverts ? "inverse" : "retract", type, beta, {&pairs.u, &given});
        EXPECT_LT(std::ssize(declined), given.count());
        for (Index k = 0; k < given.count(); ++k) {
          if (!std::ranges::binary_search(declined, k)) {
            const auto chart = type.make(pairs.u[k], beta);
            const Matrix alone = inverts ? chart->inverse(given[k]) : chart->retract(given[k]);
            const double size = 1.0 + alone.norm();
            EXPECT_TRUE(is_close(out[k], alone, 1e-13 * size * size)) << k << " " << inverts;
          }
        }
      }
    }
  }
}

TEST(Batches, ProjectionsAgreeWithSingleCallsAtAnyScale) {
  Random random(3);
  for (const auto& [n, p] : {std::pair<Index, Index>{3, 1}, {3, 3}, {10, 3}, {4, 4}, {9, 5}}) {
    Pairs pairs(n, p, 45, 1.0, 1.0);
    Stack given(n, p, 45);
    for (Index k = 0; k < 45; ++k) {
      given[k] = std::pow(10.0, k % 3 == 0 ? 10.0 * static_cast<double>(k - 21) : 0.0) *
                 random.normal(n, p);
    }
    Stack nearest = given;
    Stack tangent = given;
    project_to_manifold_batch(nearest.batch(), given.batch());
    project_to_tangent_batch(tangent.batch(), pairs.u.batch(), given.batch());
    for (Index k = 0; k < 45; ++k) {
      const double size = given[k].cwiseAbs().maxCoeff();
      EXPECT_TRUE(is_close(nearest[k], project_to_manifold(given[k]), 1e-13));
      EXPECT_LT(orthonormality_defect(nearest[k]), 1e-15 * static_cast<double>(p + 1));
      EXPECT_TRUE(
          is_close(tangent[k] / size, project_to_tangent(pairs.u[k], given[k]) / size, 1e-14));
    }
  }
}

TEST(Batches, DistancesKeepTheirDigitsAndNameWhatIsUnproven) {
  for (const auto& [n, p] : kBatchShapes) {
    Pairs pairs(n, p, 20, 1e-14, 2.5);
    pairs.v[1] = pairs.u[1];
    Vector lengths(20);
    EXPECT_TRUE(distance_batch(lengths, pairs.u.batch(), pairs.v.batch()).empty());
    for (Index k = 0; k < 20; ++k) {
      const double alone = distance(pairs.u[k], pairs.v[k]);
      EXPECT_NEAR(lengths[k], alone, 1e-12 * alone + 1e-28 / (alone + 1e-300) * (k != 1));
    }
  }
  Pairs far(6, 3, 12, 4.0, 6.0);
  Stack tangents = far.xi;
  std::vector<Index> unproven;
  for (Index k = 0; k < 12; ++k) {
    const LogResult log = logarithm(far.u[k], far.v[k], kCanonical);
    if (log.lower_bound < log.length) {
      unproven.push_back(k);
    }
  }
  ASSERT_FALSE(unproven.empty());
  EXPECT_EQ(logarithm_batch(tangents.batch(), far.u.batch(), far.v.batch(), kCanonical), unproven);
}

TEST(Batches, BytesDependOnNeitherNeighboursNorThreads) {
  for (const auto& [n, p] : {std::pair<Index, Index>{3, 3}, {5, 2}, {4, 4}, {8, 5}}) {
    Pairs pairs(n, p, 69, 1e-3, 1.4);
    for (const ChartType& type : chart_types()) {
      for (const auto map : {retract_batch, inverse_batch}) {
        Stack& given = map == retract_batch ? pairs.xi : pairs.v;
        Stack all = given;
        map(all.batch(), type, pairs.u.batch(), given.batch(), kEuclidean);
        for (Index k = 0; k < 69; k += 3) {
          Stack copies(n, p, 17);
          map(copies.batch(), type, {pairs.u[k], 17, 0}, {given[k], 17, 0}, kEuclidean);
          EXPECT_TRUE(same_bytes(copies[0], all[k])) << type.name;
        }
      }
    }
  }
  Pairs pairs(4, 2, 1, 1.0, 1.0);
  const WithThreads threads(3);
  Stack many(4, 2, 5000);
  exponential_batch(many.batch(), {pairs.u[0], 5000, 0}, {pairs.xi[0], 5000, 0});
  EXPECT_TRUE(same_bytes(many.all, many[0].replicate(1, 5000)));
  EXPECT_TRUE(is_close(many[0], pairs.v[0], 1e-15));
}

TEST(Batches, TakeAnyLayoutAndWriteNothingElse) {
  Pairs pairs(5, 3, 35, 0.1, 1.0);
  // The anchors backwards, and the results by rows with gaps.
  const InputBatch backwards(pairs.u[34], 35, -15);
  const InputBatch tangents(pairs.xi[34], 35, -15);
  RowMajorMatrix room = RowMajorMatrix::Constant(Index{35} * 6, 4, NAN);
  exponential_batch({room.topLeftCorner(5, 3), 35, 24}, backwards, tangents);
  EXPECT_EQ(room.array().isFinite().count(), 35 * 15);
  for (Index k = 0; k < 35; ++k) {
    EXPECT_TRUE(is_close(room.block(6 * k, 0, 5, 3), pairs.v[34 - k], 2e-15));
  }
  // In place, with an item that the lanes decline.
  pairs.xi[7] *= 1e3;
  pairs.v[7] = exponential(pairs.u[7], pairs.xi[7]);
  exponential_batch(pairs.u.batch(), pairs.u.batch(), pairs.xi.batch());
  EXPECT_TRUE(is_close(pairs.u.all, pairs.v.all, 1e-14));
}

TEST(Batches, RaiseTheErrorOfTheFirstBadItem) {
  for (const ChartType& type : chart_types()) {
    for (const int fault : {0, 1, 2, 3}) {
      Pairs pairs(4, 2, 40, 0.1, 1.0);
      for (const Index k : {33, 38}) {
        fault == 0   ? void(pairs.u[k] *= 1.0 + 1e-7)
        : fault == 1 ? void(pairs.xi[k] += 1e-6 * pairs.u[k])
        : fault == 2 ? void(pairs.xi[k](1, 1) = NAN)
                     : void(pairs.v[k](0, 0) += 1e-6);
      }
      Stack out = pairs.u;
      try {
        fault < 3 ? retract_batch(out.batch(), type, pairs.u.batch(), pairs.xi.batch())
                  : inverse_batch(out.batch(), type, pairs.u.batch(), pairs.v.batch());
        ADD_FAILURE() << type.name << " took fault " << fault;
      } catch (const InvalidArgument& error) {
        EXPECT_EQ(error.sample(), 33) << type.name;
      }
    }
  }
}

TEST(Batches, ACallByNameIsCheckedBeforeAnythingIsWritten) {
  Pairs pairs(4, 2, 8, 0.1, 1.0);
  Stack out = pairs.u;
  const MapCall good{.axes = {8},
                     .operands = {{pairs.u[0], {8}}, {pairs.xi[0], {8}}},
                     .out = out.batch().first,
                     .out_step = 8,
                     .chart = &chart_type("riemann")};
  std::vector<MapCall> calls(6, good);
  calls[0].chart = nullptr;
  calls[1].axes = {-8};
  calls[2].operands[1].steps.clear();
  calls[3].out = out.all.col(0);
  calls[4].out_step = 0;
  calls[5].is_complex = true;
  for (const MapCall& call : calls) {
    EXPECT_THROW(apply_map(map_signature("retract"), call), InvalidArgument);
  }
  EXPECT_THROW(apply_map(map_signature("norm"), good), InvalidArgument);
  EXPECT_THROW(map_signature("nothing"), InvalidArgument);
  EXPECT_EQ(out.all, pairs.u.all);
  apply_map(map_signature("retract"), good);
  EXPECT_TRUE(is_close(out.all, pairs.v.all, 1e-14));
}

TEST(Batches, AnyMapReadsSinglePrecision) {
  Pairs pairs(5, 2, 8, 0.1, 1.0);
  const Eigen::MatrixXf singles = pairs.xi.all.cast<float>();
  Stack out = pairs.u;
  MapCall call{.axes = {8},
               .operands = {{pairs.u[0], {10}}, {pairs.xi[0], {10}, singles.data()}},
               .out = out.batch().first,
               .out_step = 10};
  apply_map(map_signature("project_to_tangent"), call);
  for (Index k = 0; k < 8; ++k) {
    const Matrix rounded = singles.middleCols(2 * k, 2).cast<double>();
    EXPECT_TRUE(is_close(out[k], project_to_tangent(pairs.u[k], rounded), 1e-15));
  }
  call.operands[1].first = InputSpan(nullptr, 5, 2, StorageOrder::by_columns, 6);
  EXPECT_THROW(apply_map(map_signature("project_to_tangent"), call), InvalidArgument);
}

TEST(Batches, RefuseCountsAndShapesThatDoNotFit) {
  Pairs pairs(4, 2, 3, 0.1, 1.0);
  Stack out = pairs.u;
  const InputBatch u = pairs.u.batch();
  const InputBatch xi = pairs.xi.batch();
  EXPECT_THROW(exponential_batch({out[0], 2, 8}, u, xi), InvalidArgument);
  EXPECT_THROW(exponential_batch({out[0], 3, 0}, u, xi), InvalidArgument);
  EXPECT_THROW(exponential_batch({out[0], 3, 4}, u, xi), InvalidArgument);
  EXPECT_THROW(exponential_batch(out.batch(), u, {pairs.xi.all.col(0), 3, 4}), InvalidArgument);
  EXPECT_THROW(InputBatch(2.0 * pairs.xi[0], 3, 8), InvalidArgument);
  EXPECT_THROW(exponential_batch(out.batch(), u, xi, -1.0), InvalidArgument);
  exponential_batch({out[0], 0, 8}, {pairs.u[0], 0, 8}, {pairs.xi[0], 0, 8});
  EXPECT_EQ(out.all, pairs.u.all);
}

}  // namespace stiefel::testing
