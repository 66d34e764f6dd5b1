"""Runs the three audits, and checks their findings and saved inputs with NumPy alone."""

import csv
import math
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
from scipy.linalg import expm, polar
from scipy.optimize import brentq

PAPER_CLAIMS = """second-order polar-h polar-u lemma-3.1 logm-condition proposition-3.3 lemma-3.4
lemma-3.5 chord-arc theorem-3.6 corollary-3.7 lemma-3.8 lemma-3.9 lemma-3.10 theorem-3.11
inverse-cayley lemma-3.12 theorem-3.13 example-st42 theorem-3.14 lemma-3.15 theorem-3.16
injectivity-radii"""
OUR_CLAIMS = """sharp-lipschitz sharp-distance sharp-cayley sharp-inverse interpolation-bound twisted-order
sharp-radius sharp-lemma-3.1 sharp-logm-condition sharp-lemma-3.15 fourth-order certificate
projection-bound interpolator-order"""
ERRATA = "erratum-polar-factor erratum-lemma-3.15-proof erratum-hermite-formula"

# Every constant known to be sharp: the quantity, and the place of the claim in its list.
SHARP = {
    "conditioning": """symmetric-factor:0 symmetric-factor-pair:0 orthogonal-factor-frobenius:0
        orthogonal-factor-spectral:0 orthogonal-factor-nuclear:0 inverse-factor:1 gram-root:0
        gram-root:1 gram-root-unit-ball:0 exp:0 exp-ambient:0 cayley-transform:0 cayley-transform:1
        log:0 log-ambient:0 cayley-transform-inverse:0 chord:0 derivative-polar-light:1
        derivative-polar-light-cayley:1 derivative-polar:0 distance-polar-light:0
        distance-polar-light-cayley:0 distance-polar:0 derivative-cayley:2
        derivative-cayley-horizontal:0 derivative-cayley-canonical:0 inverse-cayley-spectral:0
        inverse-cayley:0 inverse-polar-light:0 inverse-polar-light-cayley:0""",
    "neighbourhoods": """polar-rotation:0 overlap-beta-0.5:0 overlap-beta-2:0
        resolvent-beta-0.5:0 resolvent-beta-2:0 exp-shrinking:0""",
}


def generator(xi, beta):
    n, p = xi.shape
    m = np.zeros((n, n))
    m[:, :p] = xi
    m[:p, p:] = -xi[p:].T
    m[:p, :p] *= 2 * beta
    return m


def geodesic(xi, beta):
    p = xi.shape[1]
    return expm(generator(xi, beta))[:, :p] @ expm((1 - 2 * beta) * xi[:p])


def cayley_retraction(xi):
    half, one = generator(xi, 0.5) / 2, np.eye(len(xi))
    return np.linalg.solve(one - half, one + half)[:, : xi.shape[1]]


def polar_light(xi):
    p = xi.shape[1]
    return polar(np.vstack([expm(xi[:p]), xi[p:]]))[0]


def run(folder, experiment, flags):
    command = [f"stiefel-{experiment}", *flags.split(), "--out", folder / experiment]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def rows(file):
    with open(file, encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


class Audits(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name)
        for experiment, flags in [
            ("conditioning", "--n 24 --p 6 --samples 3 --starts 2 --iterations 150"),
            ("neighbourhoods", "--n 12 --p 4 --samples 2 --starts 2 --beta 2"),
            ("convergence", "--n 12 --p 4 --samples 2"),
        ]:
            result = run(cls.folder, experiment, flags)
            if result.returncode != 0:
                raise AssertionError(result.stderr)

    def searches(self, experiment, quantity, part=0):
        found = rows(self.folder / experiment / "search.csv")
        return [row for row in found if (row["quantity"], row["part"]) == (quantity, str(part))]

    def witness(self, experiment, row, name):
        file = self.folder / experiment / f"{row['witness']}-{name}.csv"
        return np.loadtxt(file, delimiter=",", ndmin=2)

    def test_every_claim_holds_and_every_erratum_differs(self):
        verdicts = {}
        for file in self.folder.glob("*/claims.csv"):
            for row in rows(file):
                verdicts.setdefault(row["claim"], set()).add(row["verdict"])
        expected = {claim: {"holds"} for claim in f"{PAPER_CLAIMS} {OUR_CLAIMS}".split()}
        expected |= {claim: {"differs"} for claim in ERRATA.split()}
        self.assertEqual(verdicts, expected)

    def test_the_search_comes_within_one_per_cent_of_every_sharp_constant(self):
        for experiment, constants in SHARP.items():
            for constant in constants.split():
                with self.subTest(constant):
                    found = self.searches(experiment, *constant.split(":"))
                    self.assertGreater(max(float(row["ratio"]) for row in found), 0.99)

    def test_the_search_beats_random_inputs_on_the_large_shape(self):
        large = self.searches("conditioning", "derivative-cayley", 2)[-1]
        self.assertEqual(large["n"], "24")
        self.assertAlmostEqual(float(large["value"]), 3 / math.sqrt(8), delta=1e-7)
        self.assertLess(float(large["sampled_ratio"]), 0.999)

    def test_the_search_finds_the_sharp_radii_on_small_and_large_shapes(self):
        rays = rows(self.folder / "neighbourhoods/breakdown_search.csv")
        for chart, sharp in [("cayley", math.pi), ("polar-light", math.pi / 2)]:
            for beta, n, p in [("0.5", "4", "2"), ("2", "4", "2"), ("2", "12", "4")]:
                radii = [
                    float(ray["radius"] or "inf")
                    for ray in rays
                    if (ray["chart"], ray["beta"], ray["n"], ray["p"]) == (chart, beta, n, p)
                ]
                self.assertAlmostEqual(min(radii) / sharp, 1, delta=1e-3)

    def test_the_conjugate_points_are_those_of_the_literature(self):
        lengths = [
            float(row["worst"])
            for row in rows(self.folder / "neighbourhoods/claims.csv")
            if "to a conjugate point" in row["quantity"]
        ]
        root = brentq(lambda t: math.sin(t) / t + math.cos(t), 1.6, 3)
        np.testing.assert_allclose(lengths, [1, root * math.sqrt(2) / math.pi], atol=1e-6)

    def test_the_saved_helix_has_the_error_that_the_search_reports(self):
        (row,) = [r for r in self.searches("conditioning", "linear-error-cayley") if r["witness"]]
        k, v, s = (self.witness("conditioning", row, name) for name in ("left", "centre", "right"))

        def coordinates(t):
            point = expm(t * k) @ v @ expm(t * s)
            f = np.linalg.inv(np.eye(len(s)) + point[: len(s)])
            return 2 * np.vstack([f.T - f, point[len(s) :] @ f])

        middle = cayley_retraction((coordinates(-1 / 8) + coordinates(1 / 8)) / 2)
        self.assertAlmostEqual(np.linalg.norm(middle - v) / float(row["value"]), 1, delta=1e-4)

    def test_saved_inputs_attain_the_derivatives_norms(self):
        for chart, retract in [("cayley", cayley_retraction), ("polar-light", polar_light)]:
            saved = [
                r for r in self.searches("conditioning", f"derivative-{chart}") if r["witness"]
            ]
            self.assertEqual(len(saved), 2)
            for row in saved:
                x = self.witness("conditioning", row, "coordinates")
                step = 1e-5 * self.witness("conditioning", row, "direction")
                slope = np.linalg.norm(retract(x + step) - retract(x - step)) / 2e-5
                self.assertAlmostEqual(slope, float(row["value"]), delta=1e-8)

    def test_saved_tangents_end_on_the_edge_of_the_domain(self):
        rays = rows(self.folder / "neighbourhoods/breakdown_search.csv")
        for chart, shift in [("cayley", 1), ("polar-light", 0)]:
            saved = [ray for ray in rays if ray["witness"] and ray["chart"] == chart]
            self.assertEqual(len(saved), 2)
            for ray in saved:
                xi = self.witness("neighbourhoods", ray, "tangent")
                p = xi.shape[1]
                block = geodesic(xi, float(ray["beta"]))[:p] + shift * np.eye(p)
                self.assertAlmostEqual(np.linalg.norm(xi, 2), float(ray["radius"]))
                self.assertLess(np.linalg.norm(block, -2), 3e-8)

    def test_the_saved_block_breaks_the_step_in_the_proof_of_lemma_3_15(self):
        (row,) = [r for r in self.searches("neighbourhoods", "polar-rotation") if r["witness"]]
        block = self.witness("neighbourhoods", row, "block")
        one = np.eye(len(block))
        t = np.linalg.norm(block - one, 2)
        self.assertLess(t, 1)
        self.assertGreater(np.linalg.norm(polar(block)[0] - one, 2), -2 * math.log(1 - t / 2))


class Shapes(unittest.TestCase):
    def test_edge_shapes_run_and_senseless_ones_are_refused(self):
        with tempfile.TemporaryDirectory() as scratch:
            for experiment in ["conditioning", "neighbourhoods", "convergence"]:
                search = "" if experiment == "convergence" else "--starts 0"
                for n, p, code in [(1, 1, 0), (12, 1, 0), (11, 11, 0), (12, 10, 0), (2, 3, 2)]:
                    flags = f"--n {n} --p {p} --small 2 --samples 1 {search}"
                    result = run(Path(scratch), experiment, flags)
                    self.assertEqual(result.returncode, code, f"{flags}: {result.stderr}")

    def test_one_quantity_alone_is_audited_and_drawn(self):
        with tempfile.TemporaryDirectory() as scratch:
            run(Path(scratch), "conditioning", "--quantities log --n 3 --p 2 --starts 0")
            claims = rows(Path(scratch) / "conditioning/claims.csv")
            self.assertEqual([row["claim"] for row in claims], ["sharp-logm-condition"])
            report = subprocess.run(["stiefel-report", scratch], capture_output=True, check=False)
            self.assertEqual(report.returncode, 0, report.stderr)


if __name__ == "__main__":
    unittest.main()
