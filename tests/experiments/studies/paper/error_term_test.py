"""The leading term of the Hermite error, from the program and in closed form."""

import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
import pandas as pd

# Cayley's chart once more, as a plugin without derivatives.
PLUGIN = """
import numpy as np
import stiefel

class Mine(stiefel.Chart):
    name = "mine"

    def retract(self, xi):
        u = self.anchor
        a = u.T @ xi
        b = xi - u @ a
        return (b + 2 * u) @ np.linalg.inv(b.T @ b / 4 - a / 2 + np.eye(len(a))) - u

    def inverse(self, v):
        u = self.anchor
        f = np.linalg.inv(np.eye(v.shape[1]) + u.T @ v)
        return 2 * u @ (f.T - f) + 2 * (v - u @ (u.T @ v)) @ f
"""


def run(flags):
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "run"
        (Path(scratch) / "mine.py").write_text(PLUGIN)
        command = ["stiefel-error-term", *flags.split(), "--out", out]
        subprocess.run(command, cwd=scratch, capture_output=True, check=True)
        return pd.read_csv(out / "error_term.csv")


class Program(unittest.TestCase):
    def test_the_term_is_exact_to_second_order_in_every_chart(self):
        gaps = []
        for interval in (0.5, 0.25):
            rows = run(f"--p 4 --ratios 2 10 --interval {interval}")
            self.assertGreaterEqual(len(rows), 40)
            gaps.append(np.abs(rows.predicted / rows.measured - 1).max(skipna=False))
        self.assertLess(gaps[1], 0.01)
        self.assertLess(gaps[1], 0.4 * gaps[0])

    def test_a_plugin_gets_the_same_prediction_as_the_chart_that_it_copies(self):
        rows = run("--p 4 --ratios 3 10 --plugins mine.py --charts mine cayley")
        mine, cayley = (rows[rows.method == name].predicted for name in ("mine", "cayley"))
        self.assertEqual(len(mine), 4)
        np.testing.assert_allclose(mine, cayley, rtol=1e-3)

    def test_tall_curves_approach_the_limit_on_the_sphere(self):
        # With n/p large, each column follows (1, t/4, t²/8, t³/20), normalised.
        def tangent_of_half_angle(t):
            x = np.array([t / 4, t * t / 8, t**3 / 20])
            return x / (1 + np.sqrt(1 + x @ x))

        def point(y):
            return np.append(1 - y @ y, 2 * y) / (1 + y @ y)

        y0, y1, y2 = (tangent_of_half_angle(t) for t in (0, 1, 2))
        d0, d2 = (tangent_of_half_angle(t + 1e-30j).imag * 1e30 for t in (0, 2))
        cayley = np.linalg.norm(point((y0 + y2) / 2 + (d0 - d2) / 4) - point(y1)) * np.sqrt(10)
        rows = run("--p 10 --ratios 1000 --charts cayley polar-light-cayley")
        errors = rows.set_index(["anchor", "method"]).measured
        self.assertAlmostEqual(errors["start", "cayley"] / cayley, 1, delta=0.05)
        self.assertLess(errors["start", "polar-light-cayley"], cayley / 4)
        self.assertGreater(errors["end", "polar-light-cayley"], 0.7 * errors["end", "cayley"])


if __name__ == "__main__":
    unittest.main()
