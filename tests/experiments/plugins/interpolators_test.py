"""A plugin's interpolator runs, is checked and is timed like the library's own."""

import unittest
from pathlib import Path

import numpy as np
from plugin_files import PluginTest

PROJECTION = """
import time

class Mine(stiefel.Interpolator):
    parameters = {"slope": 1.0, "pause": 0.0}

    def __init__(self, points, derivatives):
        super().__init__(points, derivatives)
        if self.pause:
            time.sleep(self.pause)

    def point(self, t):
        (u, v), (d, e), s = self.points, self.derivatives, 1 - t
        cubic = s * s * (1 + 2 * t) * u + t * t * (1 + 2 * s) * v
        left, _, right = np.linalg.svd(cubic + self.slope * s * t * (s * d - t * e), False)
        return left @ right

class Flat(Mine):
    def point(self, t):
        return (1 - t) * self.points[0] + t * self.points[1]
"""


class Interpolators(PluginTest):
    def setUp(self):
        super().setUp()
        self.plugins = ("--plugins", self.plugin(PROJECTION))

    def outcomes(self, name):
        return {row["check"]: row["outcome"] for row in self.rows("run/plugins.csv", name=name)}

    def test_it_gives_the_librarys_errors_and_one_off_the_manifold_is_undefined(self):
        names = ("--interpolators", "mine", "flat", "projection")
        self.hermite(*self.plugins, *names, "--interval", 0.7)
        own, ours = (
            self.numbers("run/hermite_qr.csv", "error_frobenius", method=name)
            for name in ("mine", "projection")
        )
        np.testing.assert_allclose(own, ours, atol=1e-13)
        self.assertEqual(set(self.outcomes("mine").values()), {"holds"})
        self.assertIn(
            "left the manifold", self.rows("run/undefined.csv", method="flat")[0]["message"]
        )
        self.run_program("stiefel-report", "run")

    def test_a_wrong_derivative_is_found_and_a_wrong_name_refused(self):
        result = self.hermite(*self.plugins, "--interpolators", "mine", "--mine.slope", 0.5)
        self.assertIn("mine: failed invariant derivatives", result.stderr)
        self.assertEqual(self.outcomes("mine")["invariant points"], "holds")
        result = self.hermite(*self.plugins, "--interpolators", "mien", code=2)
        self.assertIn("did you mean 'mine'", result.stderr)

    def test_what_fails_or_cannot_interpolate_is_named_in_figures_and_tables(self):
        oneway = "class Oneway(stiefel.Chart): retract = _Cayley.retract"
        plugins = (*self.plugins, self.plugin(oneway, file="oneway.py"))
        methods = ("--charts", "cayley", "oneway", "--interpolators", "chart", "mine")
        options = ("--n", 8, "--p", 3, "--steps", 4, "--curves", 2, "--mine.slope", 0.5, "--timing")
        result = self.run_program(
            "stiefel-hermite-ensemble", *plugins, *methods, *options, "--out", "run"
        )
        self.assertIn("oneway has no inverse", result.stderr)
        message = self.rows("run/ensemble_undefined.csv", method="oneway")[0]["message"]
        self.assertIn("oneway.inverse is not implemented", message)
        self.run_program("stiefel-report", "run")
        for file, text in (
            ("figures/hermite-ensemble-timings.svg", "oneway (undefined)"),
            ("figures/hermite-ensemble-timings.svg", "mine (failed its checks)"),
            ("figures/ensemble-methods.svg", "mine (failed its checks)"),
            ("figures/ensemble-methods.svg", ">undefined<"),
            ("tables/hermite-ensemble-3.tex", "mine (failed its checks)"),
        ):
            self.assertIn(text, Path("run", file).read_text(), file)
        self.assertFalse(Path("run/tables/hermite-ensemble-2.tex").exists(), "nothing is ranked")

    def test_its_order_is_measured(self):
        sizes = ("--n", 6, "--p", 2, "--small", 2, "--samples", 1)
        self.run_program("stiefel-convergence", *sizes, *self.plugins, "--out", "run")
        for method in ("mine", "rational", "projection", "de-casteljau"):
            orders = self.numbers("run/orders.csv", "order", method=method, n="6")
            np.testing.assert_allclose(orders, 4, atol=0.1, err_msg=method)

    def test_its_constructor_counts_as_setup(self):
        self.hermite(*self.plugins, "--interpolators", "mine", "--mine.pause", 0.01, "--timing")
        self.assertGreaterEqual(self.numbers("run/timings.csv", "setup_seconds")[0], 0.01)


if __name__ == "__main__":
    unittest.main()
