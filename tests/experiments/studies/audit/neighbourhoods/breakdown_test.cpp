#include "studies/audit/neighbourhoods/domains.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "stiefel/geometry/sampling.hpp"

namespace stiefel::audit {
namespace {

TEST(FirstEdge, FindsAnEdgeThatIsOnlyTouchedAndPassesANearMiss) {
  Random random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    const double edge = 0.5 + 2.9 * random.uniform();
    const double falling = 0.2 + 3.0 * random.uniform();
    const double rising = 0.2 + 3.0 * random.uniform();
    const auto kink = [=](double r) { return std::max(falling * (edge - r), rising * (r - edge)); };
    EXPECT_NEAR(first_edge(kink).value_or(0.0), edge, 1e-7);
    EXPECT_NEAR(first_edge([&](double r) { return std::pow(kink(r), 2); }).value_or(0.0), edge,
                1e-3);
    EXPECT_FALSE(first_edge([&](double r) { return kink(r) + 1e-7; }));
  }
}

}  // namespace
}  // namespace stiefel::audit
