"""stiefel-pod-example: POD bases of a pulse that drifts and spreads, u_t + c u_x = 0.01 u_xx.

The simulation stands for the user's own code. Its bases at a few speeds c are interpolated, and
compared with the true bases in between.
"""

import argparse
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

import stiefel

from .._geometry import Array
from ..files.writing import Format, number_text
from .figures import Rows, draw
from .outputs import EXAMPLE, ResultFolder, csv_bytes, result_folder
from .program import parser_for, run

SPEEDS = (0.2, 0.3, 0.45, 0.55, 0.7, 0.85, 1.0)
_SHOWN_SPEED = 0.375
_GRID = np.arange(1, 151) / 151
_MODES, _STEPS, _DURATION, _VISCOSITY = 4, 40, 0.5, 0.01


def _basis(speed: float) -> Array:
    """The POD modes of Crank–Nicolson steps with central differences, signs and all."""
    one, up, h = np.eye(len(_GRID)), np.eye(len(_GRID), k=1), _GRID[0]
    rate = speed * (up.T - up) / (2 * h) + _VISCOSITY * (up + up.T - 2 * one) / h**2
    half = 0.5 * _DURATION / _STEPS * rate
    step, states = (
        np.linalg.solve(one - half, one + half),
        [np.exp(-(((_GRID - 0.25) / 0.06) ** 2))],
    )
    for _ in range(_STEPS):
        states.append(step @ states[-1])
    return np.array(np.linalg.svd(np.transpose(states), False)[0][:, :_MODES])


def _with_signs_of(other: Array, basis: Array) -> Array:
    return np.asarray(basis * np.sign(np.sum(basis * other, axis=0)))


def _derivative(speed: float, basis: Array, h: float = 1e-4) -> Array:
    """By central differences of fourth order."""
    a, b, c, d = (_with_signs_of(basis, _basis(speed + k * h)) for k in (-2, -1, 1, 2))
    return stiefel.project_to_tangent(basis, (8 * (c - b) - (d - a)) / (12 * h))


def _miss(truth: Array, basis: Array) -> float:
    return float(np.linalg.norm(np.sin(stiefel.principal_angles(truth, basis))))


def _errors(bases: list[Array], slopes: list[Array]) -> Rows:
    places = [a + (b - a) * (k + 0.5) / 8 for a, b in itertools.pairwise(SPEEDS) for k in range(8)]
    truths = list(map(_basis, places))
    nearest = [_miss(truth, bases[(k + 4) // 8]) for k, truth in enumerate(truths)]
    models = {
        (chart, scheme): stiefel.fit(
            SPEEDS, bases, slopes, "single", "signs", chart=chart, scheme=scheme
        )
        for chart in stiefel.charts()
        for scheme in ("linear", "hermite", "spline", "polynomial", "rbf")
    }
    models["auto", "auto"] = stiefel.fit(SPEEDS, bases, slopes, align="procrustes")
    rows: list[Sequence[Any]] = [["chart", "scheme", "t", "subspace_error", "nearest_sample_error"]]
    for names, model in models.items():
        rows += [
            (*names, t, _miss(truth, model(t)), e) for t, truth, e in zip(places, truths, nearest)
        ]
    return rows


def _pod_example(folder: ResultFolder) -> str:
    bases = list(map(_basis, SPEEDS))
    slopes = list(map(_derivative, SPEEDS, bases))
    listed: list[Sequence[Any]] = [["t", "file", "derivative"]]
    for speed, *pair in zip(SPEEDS, bases, slopes):
        stems = (f"{stem}_{number_text(speed)}" for stem in ("basis", "derivative"))
        listed.append([speed, *(folder.add_matrix(s, m, Format()) for s, m in zip(stems, pair))])
    folder.add_bytes("samples.csv", csv_bytes(listed))
    folder.add_matrix(f"true_{_SHOWN_SPEED}", truth := _basis(_SHOWN_SPEED), Format())

    model = stiefel.fit(
        SPEEDS, bases, slopes, "single", "signs", chart="polar-light", scheme="hermite"
    )
    truth = _with_signs_of(shown := model(_SHOWN_SPEED), truth)
    modes = [(j + 1, *row) for j in range(_MODES) for row in zip(_GRID, truth[:, j], shown[:, j])]
    tables = {
        "pod_errors.csv": _errors(bases, slopes),
        "pod_modes.csv": [("mode", "x", "true", "interpolated"), *modes],
    }
    for name, rows in tables.items():
        folder.add_bytes(name, csv_bytes(rows))
    draw(folder, "pod_example", 4.8, tables, f"speed = '{_SHOWN_SPEED}'")
    return (
        f"{len(bases)} bases on St({len(_GRID)},{_MODES}) are listed in {folder.path / 'samples.csv'}\n"
        f"at t = {_SHOWN_SPEED}, hermite in polar-light misses the true subspace by "
        f"{_miss(truth, shown):.2g}; see {folder.path / 'pod_example.png'}\n"
    )


def _both_examples(flags: argparse.Namespace) -> None:
    from .galerkin_example import galerkin_example  # It imports SciPy, which --help does not need.

    with (
        result_folder(flags.out, EXAMPLE) as outer,
        result_folder(flags.out / "galerkin", EXAMPLE) as inner,
    ):
        lines = [_pod_example(outer), *galerkin_example(inner, SPEEDS)]
    print(*lines, sep="\n")


def main() -> int:
    parser = parser_for(
        "stiefel-pod-example",
        "--out DIR",
        "Makes POD bases of an advection-diffusion equation at a few speeds t, lists them for\n"
        "stiefel-interpolate, and plots their interpolants against the true bases. DIR/galerkin\n"
        "holds snapshots, a mass matrix, and the errors of reduced models made from them.",
        "  stiefel-pod-example --out pod\n"
        "  stiefel-interpolate --samples pod/samples.csv --at 0.375 --out new",
    )
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="the folder to write"
    )
    return run(parser, _both_examples)
