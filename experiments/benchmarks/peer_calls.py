"""How to call each peer for each benchmark case. A call takes the case's operands in their order."""

import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg
from formulas import Formula, formulas

LOG_TOLERANCE = 1e-12  # as in cases.cpp
Variants = dict[str, Formula]


class Case(NamedTuple):
    """As cases.hpp describes it. `type` is empty outside the wide table."""

    label: str
    operation: str
    chart: str
    beta: float
    type: str
    shape: tuple[int, ...]
    files: tuple[str, ...]  # of the operands


class Peer(NamedTuple):
    version: str
    variants: Callable[[Case], Variants]
    bind: Callable[..., Callable[[], Any]] = partial  # gives a variant its operands


def authors_log(library: Any, alpha: float) -> Variants:
    def shooting(steps: int, u: Any, v: Any) -> Any:
        grid = np.linspace(0.0, 1.0, steps)
        return library.Stiefel_Log_p_Shooting_uni(u, v, grid, LOG_TOLERANCE, alpha)[0]

    def algebraic(sylvester: int, u: Any, v: Any) -> Any:
        return library.Stiefel_Log_alg(u, v, LOG_TOLERANCE, 0, 1, sylvester)[0]

    calls: Variants = {f"shooting on {k} points": partial(shooting, k) for k in (2, 3, 4)}
    if alpha == 0.0:
        calls["algebraic with Sylvester"] = partial(algebraic, 1)
        calls["algebraic"] = partial(algebraic, 0)
    return calls


def authors_interpolant(library: Any, case: Case, alpha: float) -> Variants:
    times = np.array([0.0, 1.0])
    chart_numbers = ["riemann", "polar", "polar-light", "quasi-geodesic", "qr", "cayley"]

    def linear(u: Any, v: Any) -> Any:
        points, number = np.stack([u, v]), chart_numbers.index(case.chart) + 1
        chords = library.Stiefel_geodesic_interp_pre(points, times, alpha, number)
        return library.Stiefel_geodesic_interp(points, chords, times, 0.4, alpha, number)

    def hermite(mode: int, *operands: Any) -> Any:
        data = np.stack(operands[:2]), np.stack(operands[2:])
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
    names = "retractions", "Exp_Log", "diff_tools", "interp_funcs"
    maps, riemann, slopes, curves = (import_module(f"Stiefel_{name}") for name in names)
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

    def variants(case: Case) -> Variants:
        alpha = 0.5 / case.beta - 1.0  # their name for the metric
        match None if case.type else (case.operation, case.chart):
            case "log" | "log-far", _:
                return authors_log(riemann, alpha)
            case "retract", "riemann":
                return {"Exp": lambda *x: riemann.Stiefel_Exp(*x, alpha)}
            case "retract-derivative", "riemann":
                return {"dExp": lambda *x: slopes.Stiefel_diff_exp(*x, alpha)}
            case "retract" | "inverse" as operation, chart if chart in closed_forms:
                return {operation: closed_forms[chart][operation == "inverse"]}
        return authors_interpolant(curves, case, alpha)

    return Peer(f"the authors' code on SciPy {scipy.__version__}", variants)


def geomstats() -> Peer:
    manifold = import_module("geomstats.geometry.stiefel").Stiefel
    methods = {"retract:0.5": "exp", "log:0.5": "log", "log-far:0.5": "log"}
    methods |= {"retract:qr": "retraction", "inverse:qr": "lifting"}

    def variants(case: Case) -> Variants:
        if case.type or not (name := methods.get(case.label, "")):
            return {}
        metric = manifold(*case.shape).metric
        metric.log_solver.tol = LOG_TOLERANCE
        return {name: lambda u, x: getattr(metric, name)(x, u)}

    return Peer(f"geomstats {import_module('geomstats').__version__}", variants)


def formula_variants(xp: Any, expm: Formula, case: Case) -> Variants:
    """Outside the wide table, only the one map that a user is likelier to type than to look for."""
    is_timed = case.type or case.label == "inverse:cayley"
    found = formulas(xp, expm, *case.shape[-2:])[case.label] if is_timed else []
    return {f"formula {k + 1}": formula for k, formula in enumerate(found)}


def jax() -> Peer:
    """The same formulas, compiled beforehand, and with the operands already in JAX's own arrays."""
    library = import_module("jax")
    library.config.update("jax_enable_x64", True)
    library.config.update("jax_cpu_enable_async_dispatch", False)

    def bind(formula: Formula, *operands: Any) -> Callable[[], Any]:
        held, compiled = library.device_put(operands), library.jit(formula)
        compiled(*held)
        return lambda: compiled(*held).block_until_ready()

    variants = partial(formula_variants, library.numpy, library.scipy.linalg.expm)
    return Peer(f"JAX {library.__version__}", variants, bind)


def package() -> Peer:
    stiefel = import_module("stiefel")

    def variants(case: Case) -> Variants:
        options = {"chart": case.chart, "beta": case.beta}
        given = {name: x for name, x in options.items() if x not in ("riemann", 1)}
        return {"call": partial(getattr(stiefel, case.operation), **given)} if case.type else {}

    return Peer(f"stiefel {stiefel.__version__}", variants)


def find_peers(authors_folder: str) -> dict[str, Peer]:
    numpy = Peer(f"NumPy {np.__version__}", partial(formula_variants, np, scipy.linalg.expm))
    peers = {"numpy": numpy} | (
        {"authors": authors(Path(authors_folder))} if authors_folder else {}
    )
    for module, make in ("geomstats", geomstats), ("jax", jax), ("stiefel", package):
        if find_spec(module):
            peers[make.__name__] = make()
    return peers
