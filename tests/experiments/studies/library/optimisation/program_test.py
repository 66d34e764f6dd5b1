"""stiefel-optimisation, against known optima and dense formulas."""

import unittest
from pathlib import Path

import numpy as np
from plugin_files import PluginTest
from problems import PROBLEMS

TABLE = "run/optimisation.csv"


class Optimisation(PluginTest):
    def solve(self, n, p, *options):
        command = ["stiefel-optimisation", "--n", n, "--p", p, "--instances", 2, "--out", "run"]
        return self.run_program(*command, *options)

    def test_every_chart_reaches_the_known_optima_beyond_the_rounding_of_the_cost(self):
        for n, p in ((2, 1), (3, 3), (6, 4), (20, 3)):
            self.solve(n, p, "--tolerance", 1e-11)
            self.assertEqual({row["status"] for row in self.rows(TABLE)}, {"converged"})
            self.assertLessEqual(max(self.numbers(TABLE, "gradient_norm")), 1e-11)
            self.assertLess(max(self.numbers(TABLE, "drift")), 1e-12)
            least = sum(j * (p + 1 - j) for j in range(1, p + 1)) / (n * p)
            for problem, optimum in (("brockett", least), ("procrustes", 0)):
                costs = self.numbers(TABLE, "cost", problem=problem)
                np.testing.assert_allclose(costs, optimum, atol=1e-12)
                self.assertLess(max(self.numbers(TABLE, "gap", problem=problem)), 1e-12)

    def test_one_step_matches_dense_formulas_and_does_not_count_as_a_success(self):
        self.solve(9, 3, "--charts", "polar", "--iterations", 1)
        for name, problem in PROBLEMS.items():
            u, cost, gradient = problem(9, 3, 1)
            tangent = lambda u, g: g - u @ (u.T @ g + g.T @ u) / 2
            slope = tangent(u, gradient(u))
            for step in 0.5 ** np.arange(9) / np.linalg.norm(slope):
                left, _, right = np.linalg.svd(u - step * slope, full_matrices=False)
                if cost(v := left @ right) < cost(u) - 1e-4 * step * np.sum(slope**2):
                    break
            (row,) = self.rows(TABLE, problem=name, instance="1")
            self.assertAlmostEqual(float(row["cost"]), cost(v), 12)
            self.assertAlmostEqual(
                float(row["gradient_norm"]), np.linalg.norm(tangent(v, gradient(v)))
            )
            self.assertEqual((row["status"], row["iterations"]), ("iteration_limit", ""))

    def test_a_chart_needs_no_inverse_and_one_that_drifts_or_fails_is_no_winner(self):
        plugin = self.plugin("""
            class Forward(stiefel.Chart):
                def retract(self, xi):
                    if np.linalg.norm(xi) > 0.6:
                        raise stiefel.DomainError("too long")
                    return _Cayley.retract(self, xi)

            class Drifting(_Cayley):
                def retract(self, xi):
                    return super().retract(xi) * (1 + 2e-10)

            class Broken(_Cayley):
                def retract(self, xi):
                    return 1 / 0
            """)
        statuses = {"forward": "converged", "drifting": "left_manifold", "broken": "plugin_failed"}
        options = ["--problems", "procrustes", "--plugins", plugin, "--timing"]
        self.solve(8, 2, *options, "--charts", *statuses)
        for name, status in statuses.items():
            self.assertEqual({row["status"] for row in self.rows(TABLE, method=name)}, {status})
            times = {row["seconds"] != "" for row in self.rows("run/timings.csv", method=name)}
            self.assertEqual(times, {status == "converged"})
        self.assertEqual(self.rows("run/plugins.csv", name="forward", outcome="failed"), [])
        self.run_program("stiefel-report", "run")
        self.assertIn("0 of 2", Path("run/report.html").read_text())


if __name__ == "__main__":
    unittest.main()
