"""stiefel-injectivity finds the conjugate points that the closed forms give."""

import math
import subprocess
import tempfile
import unittest
from pathlib import Path

import pandas as pd
from scipy.optimize import brentq


class Injectivity(unittest.TestCase):
    def run_audit(self, flags):
        out = Path(self.enterContext(tempfile.TemporaryDirectory())) / "run"
        command = ["stiefel-injectivity", *flags.split(), "--out", out]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, 0, result.stderr)
        claims = pd.read_csv(out / "claims.csv")
        self.assertEqual(set(claims.verdict), {"holds"})
        return pd.read_csv(out / "conjugate_points.csv"), claims

    def test_a_search_from_random_directions_reaches_the_radius(self):
        points, claims = self.run_audit("--beta 0.45 0.5 0.6 1 4")
        expected = {1: math.pi, 4: math.pi / math.sqrt(2)}
        for beta in (0.45, 0.5, 0.6):
            root = brentq(lambda t, b: t / math.tan(t) + b / (1 - b), 1.6, 3, args=(beta,))
            expected[beta] = math.sqrt(2) * root
        found = points[points.direction == "search"].groupby("beta").conjugate_length.min()
        for beta, length in expected.items():
            self.assertAlmostEqual(found[beta], length, delta=1e-3, msg=beta)
        self.assertEqual(
            set(claims.claim), {"exact-radius", "exact-radius-checked", "low-rank-directions"}
        )

    def test_the_radius_is_attained_on_every_kind_of_shape(self):
        for n, p in [(2, 1), (4, 1), (3, 2), (3, 3), (5, 3)]:
            self.run_audit(f"--n {n} --p {p} --beta 0.1 0.4 0.6 3 --starts 0")


if __name__ == "__main__":
    unittest.main()
