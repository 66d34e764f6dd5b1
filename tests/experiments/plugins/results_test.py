"""A plugin's charts and curves get the numbers and verdicts that the mathematics gives them."""

import os
import shutil
import unittest
from pathlib import Path

import numpy as np
from plugin_files import PluginTest

CIRCLE = """
class Circle(stiefel.Curve):
    def point(self, t):
        u = np.eye(self.n, self.p)
        u[[0, -1], 0] = np.cos(t / 2 + self.seed), np.sin(t / 2 + self.seed)
        return u
"""


class Results(PluginTest):
    def audit(self, experiment, *arguments, code=0):
        config = Path(os.environ["STIEFEL_SOURCE_DIR"], "configs/quick", f"{experiment}.ini")
        command = [f"stiefel-{experiment}", "--config", config, "--plugins", "mine.py"]
        self.run_program(*command, "--out", experiment, *arguments, code=code)

    def verdicts(self, experiment, claim):
        return {row["verdict"] for row in self.rows(f"{experiment}/claims.csv", claim=claim)}

    def test_other_code_for_cayley_has_its_errors_and_distances(self):
        self.hermite("--plugins", self.plugin())
        self.audit("error-bounds", "--n", 8, "--p", 3)
        for file, key, column in (
            ("run/hermite_qr.csv", "method", "error_frobenius"),
            ("error-bounds/error_bounds.csv", "retraction", "distance"),
        ):
            theirs, ours = (self.numbers(file, column, **{key: n}) for n in ("mine", "cayley"))
            np.testing.assert_allclose(theirs, ours, atol=1e-8)
        outcomes = {row["check"]: row["outcome"] for row in self.rows("run/plugins.csv")}
        self.assertEqual(outcomes.pop("retract_derivative"), "finite differences")
        self.assertEqual(outcomes.pop("inverse_derivative"), "finite differences")
        self.assertEqual(set(outcomes.values()), {"holds"})
        self.run_program("stiefel-report", "run")
        self.assertIn("finite differences stand in", Path("run/report.html").read_text())
        self.assertIn("mine", Path("run/figures/figure-2.svg").read_text())

    def test_true_constants_hold_and_the_searches_reach_them(self):
        self.plugin("""
            class Mine(_Cayley):
                lipschitz, radius, second_order_beta = 3 / 8**0.5, np.pi, 0.5
        """)
        self.audit("conditioning", "--quantities", "derivative-mine")
        self.audit("neighbourhoods")
        self.audit("convergence")
        self.assertEqual(self.verdicts("conditioning", "declared-lipschitz"), {"holds"})
        self.assertEqual(self.verdicts("neighbourhoods", "declared-radius"), {"holds"})
        self.assertEqual(self.verdicts("convergence", "declared-order"), {"holds"})
        largest = max(self.numbers("conditioning/search.csv", "value"))
        self.assertAlmostEqual(largest, 3 / 8**0.5, 3)
        radii = self.rows("neighbourhoods/breakdown_search.csv", chart="mine")
        self.assertAlmostEqual(min(float(r["radius"] or "inf") for r in radii), np.pi, 2)

    def test_false_constants_are_violated_and_not_laid_to_our_claims(self):
        self.plugin("""
            class Mine(_Cayley):
                lipschitz, radius, second_order_beta = 1.03, 3.3, 1.0
        """)
        self.audit("conditioning", "--quantities", "derivative-mine", code=1)
        self.audit("neighbourhoods", code=1)
        self.audit("convergence", code=1)
        for experiment, claim in (
            ("conditioning", "declared-lipschitz"),
            ("neighbourhoods", "declared-radius"),
            ("convergence", "declared-order"),
        ):
            violated = self.rows(f"{experiment}/claims.csv", verdict="violated")
            self.assertEqual({row["claim"] for row in violated}, {claim})

    def test_a_constant_that_grows_with_the_shape_does_not_hold(self):
        """The stretched tangent makes ‖dR‖ at least √p at the origin."""
        for declared, verdict in ((1.8, "violated"), (100, "inconclusive")):
            self.plugin(f"""
                class Mine(_Cayley):
                    lipschitz = {declared}
                    def retract(self, xi):
                        return super().retract(xi * xi.shape[1] ** 0.5)
            """)
            only = [
                "--quantities",
                "derivative-mine",
                "--starts",
                1,
                "--iterations",
                3,
                "--small",
                2,
            ]
            self.audit("conditioning", *only, code=int(verdict == "violated"))
            self.assertEqual(self.verdicts("conditioning", "declared-lipschitz"), {verdict})

    def test_a_chart_without_an_inverse_has_no_radius(self):
        self.plugin("class Mine(_Cayley):\n  def inverse(self, v):\n    raise NotImplementedError")
        self.audit("neighbourhoods", "--starts", 0, "--samples", 1)
        for file in ("breakdown", "breakdown_search"):
            self.assertEqual(self.rows(f"neighbourhoods/{file}.csv", chart="mine"), [])

    def test_a_typo_refutes_no_radius(self):
        self.plugin("""
            class Mine(_Cayley):
                radius = 3.0
                def retract(self, xi):
                    return np.linalg.invert(xi)
        """)
        self.audit("neighbourhoods")
        self.assertEqual(self.verdicts("neighbourhoods", "declared-radius"), {"inconclusive"})

    def test_a_curve_of_a_plugin_has_its_known_length_and_no_claims_of_the_paper(self):
        self.hermite("--plugins", self.plugin(CIRCLE), "--curve", "circle", "--seed", 3)
        np.testing.assert_allclose(self.numbers("run/endpoints.csv", "distance"), 1)
        errors = self.numbers("run/hermite_qr.csv", "error_frobenius", method="riemann")
        self.assertLess(max(errors), 1e-9)  # It is a geodesic.
        self.assertEqual(self.rows("run/claims.csv"), [])
        for command in (
            ["stiefel-hermite-ensemble", "--n", 8, "--p", 3, "--steps", 4, "--curves", 2],
            ["stiefel-log-success", "--n", 4, "--p", 2, "--steps", 1, "--curves", 1],
        ):
            self.run_program(*command, "--plugins", "mine.py", "--curve", "circle", "--out", "more")
            (file,) = Path("more").glob("*_endpoints.csv")
            np.testing.assert_allclose(self.numbers(file, "distance"), 1)
            self.run_program("stiefel-report", "more")
            shutil.rmtree("more")

    def test_the_study_takes_a_curve_of_a_plugin(self):
        command = [
            "stiefel-interpolation-study",
            "--n",
            4,
            "--p",
            2,
            "--counts",
            5,
            "--out",
            "study",
        ]
        self.run_program(*command, "--plugins", self.plugin(CIRCLE), "--curves", "circle")
        errors = lambda method: self.numbers("study/study_methods.csv", "error", method=method)
        self.assertLess(max(errors("auto")), 1e-9)  # It is a geodesic.
        self.assertGreater(min(errors("nearest")), 0.1)
        self.assertTrue(self.rows("study/study_designs.csv", curve="circle", design="noisy"))
        self.run_program("stiefel-report", "study")

    def test_the_curves_of_the_study_converge_with_order_four(self):
        for curve in ("svd", "long", "fisher-kpp"):
            largest = []
            for interval in (0.02, 0.01):
                self.hermite("--curve", curve, "--interval", interval, "--charts", "cayley")
                largest.append(max(self.numbers("run/hermite_qr.csv", "error_frobenius")))
            self.assertAlmostEqual(np.log2(largest[0] / largest[1]), 4, delta=0.4, msg=curve)

    def test_a_comparison_tracks_other_code_across_its_versions(self):
        exact = 'class Mine(_Cayley):\n    implements = "cayley"\n'
        rough = "    def inverse(self, v):\n        return super().inverse(v) * (1 + 1e-11)"
        for name, text in (("old", exact), ("new", exact + rough)):
            self.plugin(text)
            self.audit("accuracy", "--n", 6, "--p", 2, "--samples", 2)
            os.rename("accuracy", name)
        wanted = {"map": "mine", "measure": "reference", "input": "easy", "operation": "inverse"}
        self.assertLess(max(self.numbers("old/accuracy.csv", "error", **wanted)), 1e-14)
        np.testing.assert_allclose(self.numbers("new/accuracy.csv", "error", **wanted), 1e-11, 1e-3)
        self.assertIn("mine", self.run_program("stiefel-compare", "old", "new", code=1).stdout)
        self.run_program("stiefel-compare", "old", "new", "--only", "cayley")

    def test_threads_change_no_byte(self):
        self.plugin("""
            class Mine(_Cayley):
                def retract(self, xi):
                    return super().retract(xi) if xi[0, 0] < 1e-3 or xi[1, 0] < 0 else xi
        """)
        for threads in (1, 3):
            command = ["stiefel-hermite-ensemble", "--n", 8, "--p", 3, "--curves", 12]
            self.run_program(
                *command, "--plugins", "mine.py", "--threads", threads, "--out", threads
            )
        self.assertTrue(self.rows("1/plugins.csv", check="calls of retract", outcome="failed"))
        for file in Path("1").glob("*.csv"):
            self.assertEqual(file.read_bytes(), Path("3", file.name).read_bytes(), file)

    @unittest.skipUnless(shutil.which("stiefel-bench"), "the benchmarks are not built")
    def test_the_benchmark_times_a_chart_beside_the_one_it_implements(self):
        self.plugin('class Mine(_Cayley): implements = "cayley"')
        quick = ["--benchmark_repetitions=1", "--benchmark_min_time=0.001"]
        case = "--benchmark_filter=^retract/cayley/1/10/"
        self.run_program("stiefel-bench", "--plugins", "mine.py", case, *quick, "--out", "out")
        (row,) = self.rows("out/plugin_ratios.csv")
        self.assertEqual((row["plugin"], row["beside"]), ("mine", "cayley"))
        self.assertLess(float(row["difference"]), 1e-14)
        self.assertAlmostEqual(
            float(row["seconds"]) / float(row["its_seconds"]), float(row["ratio"])
        )


if __name__ == "__main__":
    unittest.main()
