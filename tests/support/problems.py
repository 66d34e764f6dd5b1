"""The problems of stiefel-optimisation with dense matrices, each as (start, cost, gradient)."""

import numpy as np
from programs import orthonormal


def brockett(n, p, seed):
    a, weights = np.diag(np.arange(1, n + 1) / n), np.diag(np.arange(p, 0, -1) / p)
    start = orthonormal(np.random.RandomState(seed).randn(n, p))
    return start, lambda u: np.trace(u.T @ a @ u @ weights), lambda u: 2 * a @ u @ weights


def procrustes(n, p, seed):
    random, a = np.random.RandomState(seed), np.diag(np.linspace(0.2, 1, n)[[1, *range(1, n)]])
    start, b = orthonormal(random.randn(n, p)), a @ orthonormal(random.randn(n, p))
    return start, lambda u: np.sum((a @ u - b) ** 2) / 2, lambda u: a @ (a @ u - b)


def joint_diagonalisation(n, p, seed):
    random = np.random.RandomState(seed)
    start, d, w = orthonormal(random.randn(n, p)), random.rand(n, 5), random.randn(n, 5)
    matrices = [np.diag(x) + np.outer(y, y) / (y @ y) for x, y in zip(d.T, w.T)]
    return (
        start,
        lambda u: -sum(np.sum(np.diag(u.T @ c @ u) ** 2) for c in matrices),
        lambda u: -4 * sum(c @ u * np.diag(u.T @ c @ u) for c in matrices),
    )


PROBLEMS = {
    "brockett": brockett,
    "procrustes": procrustes,
    "joint-diagonalisation": joint_diagonalisation,
}
