"""Curves with known values, and the interpolation that a user would write in NumPy."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import expm, polar


def skew(seed, n, size):
    square = np.random.RandomState(seed).randn(n, n)
    return (square - square.T) * size / np.linalg.norm(square - square.T, 2)


def winding(n=12, p=3, turn=6.0, seed=0):
    """A frame that turns through about `turn` radians from t = 0 to 1, and not on a geodesic."""
    first, second = skew(seed, n, turn), skew(seed + 100, n, 0.4 * turn)
    return lambda t: expm(t * first) @ expm(np.sin(1.5 * t) * second)[:, :p]


def bumps(n=120, p=3):
    """Narrow bumps that go once round a ring from t = 0 to 1."""
    angles = 2 * np.pi * (np.arange(n)[:, None] / n - 0.09 * np.arange(p))
    return lambda t: polar(np.exp(9 * np.cos(angles - 2 * np.pi * t)))[0]


def rotation(degrees):
    """By Rodrigues' formula, since SciPy's expm loses up to three digits on long rotations."""
    axis, angle = np.cross(np.eye(3), [0.6, 0, 0.8]), np.radians(degrees)
    return np.eye(3) + np.sin(angle) * axis + (1 - np.cos(angle)) * axis @ axis


def ray(degrees):
    return np.array([[0.6], [0.8], [0]]) * np.cos(np.radians(degrees)) + np.array(
        [[0], [0], [1]]
    ) * np.sin(np.radians(degrees))


def surface(n=14, p=3):
    """A frame with two parameters, the second of which ranges from 100 to 900."""
    first, second = skew(5, n, 2.0), skew(6, n, 0.8)
    return lambda mu: expm(mu[0] * first) @ expm(np.log(mu[1] / 100) / 2 * second)[:, :p]


def slope(curve, t, h=1e-3):
    return (8 * (curve(t + h) - curve(t - h)) - (curve(t + 2 * h) - curve(t - 2 * h))) / (12 * h)


def entrywise(nodes, bases):
    spline = CubicSpline(nodes, np.array(bases))
    return lambda t: polar(spline(t))[0]


def midpoints(nodes):
    return (nodes[1:] + nodes[:-1]) / 2


def largest_error(found, curve, places):
    return max(np.linalg.norm(found(t) - curve(t)) for t in places)


def mass_matrix(n):
    """That of linear elements on a graded mesh, and R with RᵀR = M."""
    h = np.linspace(0.5, 2, n + 1) / n
    mass = np.diag(h[:-1] + h[1:]) / 3 + np.diag(h[1:-1], 1) / 6 + np.diag(h[1:-1], -1) / 6
    return mass, np.linalg.cholesky(mass).T
