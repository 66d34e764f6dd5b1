"""How to call each peer for each benchmark case. The peers themselves are not part of stiefel."""

import importlib
import importlib.util
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Inputs(NamedTuple):
    anchor: Array
    tangent: Array
    direction: Array
    point: Array
    velocity: Array
    far_point: Array


class Case(NamedTuple):
    operation: str
    chart: str
    beta: float
    n: int
    p: int
    tolerance: float

    @classmethod
    def parse(cls, name: str, tolerance: float = 0.0) -> "Case":
        operation, chart, beta, n, p = name.split("/")
        return cls(operation, chart, float(beta), int(n), int(p), tolerance)

    def target(self, inputs: Inputs) -> Array:
        return inputs.far_point if self.operation == "log-far" else inputs.point


Call = Callable[[Inputs], Any]


class Peer(NamedTuple):
    version: str
    variants: Callable[[Case], dict[str, Call]]


def authors_log(library: Any, case: Case, alpha: float) -> dict[str, Call]:
    def shooting(steps: int, x: Inputs) -> Any:
        grid = np.linspace(0.0, 1.0, steps)
        solve = library.Stiefel_Log_p_Shooting_uni
        return solve(x.anchor, case.target(x), grid, case.tolerance, alpha)[0]

    def algebraic(sylvester: int, x: Inputs) -> Any:
        return library.Stiefel_Log_alg(x.anchor, case.target(x), case.tolerance, 0, 1, sylvester)[0]

    calls: dict[str, Call] = {f"shooting on {k} points": partial(shooting, k) for k in (2, 3, 4)}
    if alpha == 0.0:
        calls["algebraic with Sylvester"] = partial(algebraic, 1)
        calls["algebraic"] = partial(algebraic, 0)
    return calls


def authors_interpolant(library: Any, case: Case, alpha: float) -> dict[str, Call]:
    times = np.array([0.0, 1.0])
    chart_numbers = ["riemann", "polar", "polar-light", "quasi-geodesic", "qr", "cayley"]

    def linear(x: Inputs) -> Any:
        points = np.stack([x.anchor, x.point])
        number = chart_numbers.index(case.chart) + 1
        chords = library.Stiefel_geodesic_interp_pre(points, times, alpha, number)
        return library.Stiefel_geodesic_interp(points, chords, times, 0.4, alpha, number)

    def hermite(mode: int, x: Inputs) -> Any:
        data = np.stack([x.anchor, x.point]), np.stack([x.direction, x.velocity])
        prepared = library.Stiefel_Hermite_interp_pre(*data, times, alpha, mode)
        return library.Stiefel_Hermite_interp(*data, *prepared, times, 0.4, alpha, mode)

    if case.operation == "linear" and case.chart in chart_numbers:
        return {"linear": linear}
    if case.operation == "hermite" and case.chart == "riemann":
        return {f"mode {mode}": partial(hermite, mode) for mode in (0, 1)}
    return {}


def authors(folder: Path) -> Peer:
    # PolarLightStiefel holds a later copy of RiemannStiefelLog's Exp and Log, and can use the C
    # extension of the latter if the user has built it.
    for place in (
        "RiemannStiefelLog/Stiefel_log_general_metric/SciPy",
        "PolarLightStiefel/resources",
    ):
        if not (folder / place).is_dir():
            sys.exit(f"--peers: {folder / place} is not a folder")
        sys.path.insert(0, str(folder / place))
    maps, riemann, slopes, curves = (
        importlib.import_module(f"Stiefel_{name}")
        for name in ("retractions", "Exp_Log", "diff_tools", "interp_funcs")
    )
    closed_forms = {
        "polar-light": (maps.Stiefel_PL_ret, maps.Stiefel_PL_inv_ret),
        "polar-light-cayley": (
            partial(maps.Stiefel_PL_ret, mode=2),
            partial(maps.Stiefel_PL_inv_ret, mode=2),
        ),
        "cayley": (maps.Stiefel_Cayley, maps.Stiefel_inv_Cayley),
        "polar": (maps.Stiefel_PF_ret, maps.Stiefel_PF_inv_ret),
        "qr": (lambda u, xi: maps.Stiefel_QR_ret(u, xi)[0], maps.Stiefel_QR_inv_ref),
        "quasi-geodesic": (maps.Stiefel_Quasi_geod, maps.Stiefel_inv_Quasi_geod),
    }

    def variants(case: Case) -> dict[str, Call]:
        alpha = 0.5 / case.beta - 1.0  # their name for the metric
        match case.operation, case.chart:
            case "log" | "log-far", _:
                return authors_log(riemann, case, alpha)
            case "retract", "riemann":
                return {"Exp": lambda x: riemann.Stiefel_Exp(x.anchor, x.tangent, alpha)}
            case "retract-derivative", "riemann":
                slope = slopes.Stiefel_diff_exp
                return {"dExp": lambda x: slope(x.anchor, x.tangent, x.direction, alpha)}
            case "retract", chart if chart in closed_forms:
                return {"retraction": lambda x: closed_forms[chart][0](x.anchor, x.tangent)}
            case "inverse", chart if chart in closed_forms:
                return {"inverse": lambda x: closed_forms[chart][1](x.anchor, x.point)}
        return authors_interpolant(curves, case, alpha)

    return Peer(
        f"the authors' code on SciPy {importlib.import_module('scipy').__version__}", variants
    )


def geomstats() -> Peer:
    manifold = importlib.import_module("geomstats.geometry.stiefel").Stiefel

    def variants(case: Case) -> dict[str, Call]:
        metric = manifold(case.n, case.p).metric
        metric.log_solver.tol = case.tolerance
        match case.operation, case.chart, case.beta:
            case "retract", "riemann", 0.5:
                return {"exp": lambda x: metric.exp(x.tangent, x.anchor)}
            case "log" | "log-far", _, 0.5:
                return {"log": lambda x: metric.log(case.target(x), x.anchor)}
            case "retract", "qr", _:
                return {"retraction": lambda x: metric.retraction(x.tangent, x.anchor)}
            case "inverse", "qr", _:
                return {"lifting": lambda x: metric.lifting(x.point, x.anchor)}
        return {}

    return Peer(f"geomstats {importlib.import_module('geomstats').__version__}", variants)


def plain_numpy() -> Peer:
    """The one map that a user is likelier to type than to look for."""

    def inverse_cayley(x: Inputs) -> Any:
        twice = 2.0 * np.linalg.inv(np.eye(x.anchor.shape[1]) + x.anchor.T @ x.point)
        return x.point @ twice + x.anchor @ (twice.T - 2.0 * np.eye(len(twice)))

    def variants(case: Case) -> dict[str, Call]:
        is_known = (case.operation, case.chart) == ("inverse", "cayley")
        return {"formula": inverse_cayley} if is_known else {}

    return Peer(f"NumPy {np.__version__}", variants)


def find_peers(authors_folder: Path | None) -> dict[str, Peer]:
    peers = {"numpy": plain_numpy()}
    if authors_folder is not None:
        peers["authors"] = authors(authors_folder)
    if importlib.util.find_spec("geomstats") is not None:
        peers["geomstats"] = geomstats()
    return peers
