"""The interval check proves its inequalities and no false ones; NumPy confirms what they mean."""

import math
import os
import subprocess
import sys
import unittest
from fractions import Fraction
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

FOLDER = Path(os.environ["STIEFEL_SOURCE_DIR"]) / "experiments/studies/audit/certificate"
sys.path.insert(0, str(FOLDER))
import interval_check as check

WHOLE = check.between(0, 1)


def point(x):
    return check.Interval(*2 * [round(x * check.UNIT)])


def g(y):
    return np.cos(y) / np.sinc(y / np.pi)


def model(t, coupling):
    """T and ω."""
    plus, minus = g(t * np.sqrt((1 + coupling) / 2)), g(t * np.sqrt((1 - coupling) / 2))
    zeta = (plus - minus) / (4 * g(t) / (1 + g(t)) - plus - minus)
    return t * t / 2 * np.array([[1, coupling], [coupling, 1]]), np.array([zeta, 1])


def pair_matrix(t, coupling, x, nu, beta):
    """K, as the manual defines it."""
    w, weight = t * math.sqrt(1 - x) / nu, 1 / 3 + 2 * x
    f = beta * t * t / (1 - w * w)
    e = f * (1 + weight * w) / nu**2
    upper = np.diag([2 * f * (1 + w / weight), 0])
    return np.eye(2) - (x * upper + (1 - x) / (1 - x * e) * model(t, coupling)[0]) / nu**2


class Checker(unittest.TestCase):
    def test_proves_the_inequalities(self):
        command = [sys.executable, "-B", FOLDER / "interval_check.py"]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertRegex(result.stdout, r"proven on \d{4,} boxes")

    def test_rejects_them_for_a_metric_where_they_are_false(self):
        t, x = math.pi / math.sqrt(2), 0.2
        omega = model(t, 1)[1]
        forms = [
            omega @ np.linalg.solve(pair_matrix(t, 1, s, math.pi, 0.75), omega) for s in (x, 0)
        ]
        self.assertGreater(*forms)
        with self.assertRaisesRegex(check.NotProvenError, "false on"):
            check.prove((check.LAST_TIME, WHOLE, WHOLE, check.FIRST_POLE), check.between(3, 3, 4))

    def test_the_boxes_hold_the_ranges_of_the_proof(self):
        canonical = brentq(lambda t: g(t) + 1, 1.6, 3)
        for box, values in [
            (check.ALL_TIMES, [canonical, math.pi / math.sqrt(2)]),
            (check.LAST_TIME, [math.pi / math.sqrt(2)]),
            (check.FIRST_POLE, [1 / math.pi]),
            (check.LATER_POLES, [0, 0.5 / math.pi]),
        ]:
            for value in values:
                self.assertTrue(box.low <= value * check.UNIT <= box.high)

    def test_the_arithmetic_encloses_exact_results(self):
        random = np.random.default_rng(0)
        for _ in range(300):
            a, b = map(point, random.normal(size=2))
            a, b = a + check.between(0, 1, 7), b + check.between(0, 1, 1000)
            for name in ["__add__", "__sub__", "__mul__"] + ["__truediv__"] * (b.low * b.high > 0):
                low, high = getattr(a, name)(b)
                for x in a:
                    for y in b:
                        exact = getattr(Fraction(x, check.UNIT), name)(Fraction(y, check.UNIT))
                        self.assertTrue(low <= exact * check.UNIT <= high, name)
            y = random.uniform(0, 2.4)
            low, high = check.cotangent(point(y * y))
            self.assertTrue(low - 9 <= g(y) * check.UNIT <= high + 9 < low + 1e-11 * check.UNIT)


class Meaning(unittest.TestCase):
    def test_the_checked_numbers_compare_the_two_quadratic_forms(self):
        random = np.random.default_rng(1)
        for _ in range(50):
            t, coupling, x = random.uniform([2.03, 0, 0.05], [2.22, 1, 1])
            nu = math.pi * random.integers(1, 4)
            omega = model(t, coupling)[1]
            k, k0 = (pair_matrix(t, coupling, s, nu, g(t) / (g(t) - 1)) for s in (x, 0))
            gain = omega @ (np.linalg.inv(k0) - np.linalg.inv(k)) @ omega
            box = tuple(map(point, (t, coupling, math.sqrt(1 - x), 1 / nu)))
            found = [margin.low / check.UNIT for margin in check.margins(box, None)]
            last = gain * np.linalg.det(k) * np.linalg.det(k0) * nu**2 / x
            np.testing.assert_allclose(found[1:], [k[1, 1], np.linalg.det(k), last], rtol=1e-8)

    def test_k_bounds_the_resolvent_of_the_whole_operator(self):
        random = np.random.default_rng(2)
        for _ in range(200):
            p, normal = random.integers(2, 5, size=2)
            t, x = random.uniform([2.03, 0], [2.22, 1])
            beta, n = g(t) / (g(t) - 1), p + normal
            sigma = np.zeros(n)
            sigma[: min(p, normal)] = (
                random.uniform(size=min(p, normal)) ** [1, 1, 6, 6][: min(p, normal)]
            )
            sigma *= t * math.sqrt(2 * (1 - x)) / np.linalg.norm(sigma)
            a = np.triu(random.normal(size=(p, p)), 1)
            a = (a - a.T) * t * math.sqrt(x / beta) / np.linalg.norm(a)
            b = np.eye(normal, p) * sigma[:p]
            m = np.block([[2 * beta * a, -b.T], [b, np.zeros((normal, normal))]])
            omega, bound = np.zeros((n, n)), 0
            for i, j in zip(*np.triu_indices(normal, 1), strict=True):
                coupling = 2 * sigma[i] * sigma[j] / (sigma[i] ** 2 + sigma[j] ** 2 or 1)
                pair = model(t, coupling)[1] * random.normal()
                omega[p + i, p + j] = pair[1]
                if j < p:
                    omega[i, j] = -pair[0]
                bound += (
                    2 * pair @ np.linalg.solve(pair_matrix(t, coupling, x, math.pi, beta), pair)
                )
            entries = (omega - omega.T).ravel()
            y = 0.5j * (np.kron(m, np.eye(n)) - np.kron(np.eye(n), m.T))
            form = entries @ np.linalg.solve(np.eye(n * n) - y / math.pi, entries)
            self.assertLessEqual(form.real, bound * (1 + 1e-12))


if __name__ == "__main__":
    unittest.main()
