"""The curvature formula of docs/injectivity-radius.md, and its bound for ⅔ ≤ β ≤ 1."""

import unittest

import numpy as np
from numpy.linalg import norm
from scipy.linalg import expm


def orthonormal_tangents(random, p, normal, beta):
    upper = np.triu_indices(p, 1)
    count = len(upper[0])
    entries = random.normal(size=(count + normal * p, 2)) ** 3  # cubed, to come near the extremes
    for column in np.linalg.qr(entries)[0].T:
        a = np.zeros((p, p))
        a[upper] = column[:count] / np.sqrt(2 * beta)
        yield a - a.T, column[count:].reshape(normal, p)


def curvature(a1, b1, a2, b2, beta):
    c, s = a1 @ a2 - a2 @ a1, b2.T @ b1 - b1.T @ b2
    return (
        beta * norm(c) ** 2 / 4
        + beta * (3 - 4 * beta) * np.vdot(c, s) / 2
        - (3 * beta - 2) * norm(s) ** 2 / 4
        + beta**2 * norm(b1 @ a2 - b2 @ a1) ** 2
        + norm(b2 @ b1.T - b1 @ b2.T) ** 2 / 2
    )


def exponential(a, b, beta):
    m = np.block([[2 * beta * a, -b.T], [b, np.zeros((len(b), len(b)))]])
    return expm(m)[:, : len(a)] @ expm((1 - 2 * beta) * a)


class Curvature(unittest.TestCase):
    def test_the_formula_gives_the_rate_at_which_geodesics_part(self):
        random, step = np.random.default_rng(0), 1e-3
        for beta in random.uniform(2 / 3, 1, size=20):
            (a1, b1), (a2, b2) = orthonormal_tangents(random, 3, 3, beta)
            rates = []
            for h in (step, -step):  # The mean of the two cancels the term in h³.
                moved = exponential(h * a1 + 1e-20j * a2, h * b1 + 1e-20j * b2, beta)
                point, field = moved.real, moved.imag / 1e-20
                square = norm(field) ** 2 + (beta - 1) * norm(point.T @ field) ** 2
                rates.append(3 * (1 - square) / h**2)
            self.assertAlmostEqual(np.mean(rates), curvature(a1, b1, a2, b2, beta), delta=1e-5)

    def test_the_steps_of_the_proof_bound_it_by_one(self):
        random = np.random.default_rng(1)
        for beta in random.uniform(2 / 3, 1, size=1000):
            p, normal = random.integers([2, 1], [5, 4])
            (a1, b1), (a2, b2) = orthonormal_tangents(random, p, normal, beta)
            a, b, s = beta * norm(a1) * norm(a2), norm(b1) * norm(b2), norm(b2.T @ b1 - b1.T @ b2)
            gap = (1 - 1 / (4 * beta)) * a**2 + 2 * (1 - beta) * a * b
            gap += (3 * beta - 2) * s**2 / 4 - abs(3 - 4 * beta) * a * s / 2
            self.assertGreaterEqual(gap, 0)
            self.assertLessEqual(curvature(a1, b1, a2, b2, beta), 1 - gap + 1e-12)


if __name__ == "__main__":
    unittest.main()
