"""The second part of stiefel-pod-example: Galerkin models of M u' + (c·drift + diffusion) u = 0.

The full model has linear elements on a graded mesh, and takes Crank–Nicolson steps.
"""

import functools
import itertools
import timeit
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse
from scipy.sparse.linalg import splu

import stiefel

from .._geometry import Array
from ..files.writing import Format, number_text
from .outputs import ResultFolder, csv_bytes

_MODES, _SNAPSHOTS, _STEPS_BETWEEN, _HALF_STEP = 12, 41, 10, 0.25 / 400
_EVEN = np.linspace(0, 1, 4002)
_MESH = _EVEN + 0.1 * np.sin(2 * np.pi * _EVEN)
_START = np.exp(-(((_MESH[1:-1] - 0.25) / 0.06) ** 2))

# From a speed to a basis U, and the reduced drift and diffusion.
_Reduction = Callable[[float], tuple[Array, Sequence[Array]]]


def _symmetric(own: Array, coupling: Array) -> Any:
    """Assembled from the entries of each element's 2×2 matrix."""
    return scipy.sparse.diags(
        [coupling[1:-1], own[:-1] + own[1:], coupling[1:-1]], [-1, 0, 1]
    ).tocsc()


_MASS = _symmetric(np.diff(_MESH) / 3, np.diff(_MESH) / 6)
_DIFFUSION = _symmetric(0.004 / np.diff(_MESH), -0.004 / np.diff(_MESH))
_DRIFT = scipy.sparse.diags([-0.5, 0.5], [-1, 1], _MASS.shape).tocsc()
_LOAD = _MASS @ _START


def _march(state: Array, step: Callable[[Array], Array], repeats: int) -> Array:
    states = [state]
    for _ in range(repeats * (_SNAPSHOTS - 1)):
        states.append(step(states[-1]))
    return np.column_stack(states[::repeats])


def _snapshots(speed: float) -> Array:
    half = _HALF_STEP * (speed * _DRIFT + _DIFFUSION)
    forward, backward = _MASS - half, splu(_MASS + half, "NATURAL")
    return _march(_START, lambda u: np.asarray(backward.solve(forward @ u)), _STEPS_BETWEEN)


def _reduced_snapshots(reduction: _Reduction, speed: float) -> tuple[Array, Array]:
    basis, (drift, diffusion) = reduction(speed)
    half, one = _HALF_STEP * (speed * drift + diffusion), np.eye(_MODES)
    step = np.linalg.matrix_power(np.linalg.solve(one + half, one - half), _STEPS_BETWEEN)
    return basis, _march(basis.T @ _LOAD, step.dot, 1)


def _fixed(basis: Array) -> _Reduction:
    operators = [basis.T @ (matrix @ basis) for matrix in (_DRIFT, _DIFFUSION)]
    return lambda _: (basis, operators)


def _length(states: Array) -> float:
    return float(np.sqrt(np.sum(states * (_MASS @ states))))


def galerkin_example(folder: ResultFolder, speeds: Sequence[float]) -> Iterator[str]:
    """Writes the inputs for stiefel-interpolate and galerkin.csv, and yields a summary."""
    for name, matrix in ("mass", _MASS), ("drift", _DRIFT), ("diffusion", _DIFFUSION):
        with folder.open(f"{name}.mtx") as file:
            scipy.io.mmwrite(file, matrix, precision=17, symmetry="general")
    samples = list(map(_snapshots, speeds))
    files = [
        folder.add_matrix(f"snapshots_{number_text(c)}", x, Format())
        for c, x in zip(speeds, samples)
    ]
    folder.add_bytes("snapshots.csv", csv_bytes([("t", "file"), *zip(speeds, files)]))

    options: dict[str, Any] = {"align": "procrustes", "mass": _MASS, "rank": _MODES}
    model = stiefel.fit(speeds, samples, **options)
    reduced, at_sample = model.reduce([_DRIFT, _DIFFUSION]), {c: _fixed(model(c)) for c in speeds}
    reductions: dict[str, _Reduction] = {
        "interpolated basis": lambda c: (model(c), reduced(c)[0]),
        "nearest basis": lambda c: at_sample[min(speeds, key=lambda known: abs(known - c))](c),
        "global basis": _fixed(model.global_basis(_MODES)),
    }
    rows: list[tuple[str, float, float, float | None]] = []
    for speed in (sum(pair) / 2 for pair in itertools.pairwise(speeds)):
        start, truth = timeit.default_timer(), _snapshots(speed)
        rows.append(("full model", speed, 0, timeit.default_timer() - start))
        best = _fixed(stiefel.mean([truth, truth], **options))  # the POD basis of these snapshots
        for name, reduction in {**reductions, "true POD basis": best}.items():
            basis, states = (solve := functools.partial(_reduced_snapshots, reduction, speed))()
            seconds = min(timeit.repeat(solve, number=1, repeat=3)) if name in reductions else None
            rows.append((name, speed, _length(basis @ states - truth) / _length(truth), seconds))
    folder.add_bytes("galerkin.csv", csv_bytes([("model", "t", "error", "seconds"), *rows]))

    yield f"Galerkin models with {_MODES} modes, between the sampled speeds"
    yield f"{'model':<20}{'largest error':>15}{'milliseconds':>14}"
    for name in dict.fromkeys(row[0] for row in rows):
        errors, times = zip(*(row[2:] for row in rows if row[0] == name))
        yield f"{name:<20}{max(errors):15.2g}" + (
            f"{1e3 * np.mean(times):14.2f}" if times[0] else ""
        )
