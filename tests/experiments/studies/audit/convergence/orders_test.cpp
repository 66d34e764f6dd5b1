#include "studies/audit/convergence/orders.hpp"

#include <gtest/gtest.h>

#include <array>

namespace stiefel::audit {
namespace {

TEST(Orders, AreFittedOnlyWhereOneTermLeads) {
  const FittedOrder cubic = fit_order(std::array{7.0, 64.0, 8.0, 1.0});
  EXPECT_EQ(cubic.order, 3.0);
  EXPECT_TRUE(cubic.settled);
  EXPECT_FALSE(fit_order(std::array{32.0, 4.0, 1.0}).settled);
  EXPECT_FALSE(fit_order(std::array{1e-15, 2e-16, 0.0}).order);
}

}  // namespace
}  // namespace stiefel::audit
