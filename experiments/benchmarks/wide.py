"""The wide table of stiefel-bench: many maps on many kinds of input, beside their formulas.

A case is OPERATION/INPUT. An input is COUNTxNxP-TYPE-LENGTH, where the length is ‖ξ‖₂, and the
type `rounded` is single precision held in doubles.
"""

import importlib
import importlib.util
import timeit
import warnings
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from formulas import formulas, h
from scipy.linalg import expm

INPUTS = [
    *("1x10x3-real-0.7", "1x300x12-real-0.7", "1x1000x80-real-0.7", "1x1000x80-real-5"),
    *("1x200x200-real-0.7", "1x1000x80-rounded-0.7", "1x1000x80-float32-0.7"),
    *("1x400x40-complex-0.7", "2000x3x3-rounded-0.7", "2000x10x3-real-0.7"),
    *("2000x10x3-float32-0.7", "1000x10x3-real-12", "1000x6x6-real-0.7", "500x50x3-real-0.7"),
    *("200x30x12-real-0.7", "200x30x13-real-0.7", "1000x5x2-complex-0.7", "1x20000x3-real-0.7"),
]
# The operands of each function, which are a step and a direction unless it is listed here.
OPERANDS = {
    "U xi": ("exp", "retract", "norm", "subspace_exp"),
    "U V": ("log", "inverse", "distance", "subspace_log", "principal_angles", "subspace_distance"),
    "U V velocity": ("inverse_derivative",),
    "U G": ("project_to_tangent",),
    "G": ("project_to_manifold",),
}


def parse(name: str) -> tuple[int, int, int, str, float]:
    shape, kind, length = name.split("-")
    count, n, p = map(int, shape.split("x"))
    return count, n, p, kind, float(length)


@cache
def matrices(name: str) -> dict[str, Any]:
    count, n, p, kind, length = parse(name)
    random, shape = np.random.default_rng(0), (count, n, p) if count > 1 else (n, p)
    stiefel = importlib.import_module("stiefel")

    def draw() -> Any:
        return random.standard_normal((*shape, 2)) @ [1, 1j if kind == "complex" else 0]

    def tangent(u: Any, size: float) -> Any:
        x = stiefel.project_to_tangent(u, draw())
        return size * x / np.linalg.eigvalsh(h(x) @ x)[..., -1:, None] ** 0.5

    u = np.linalg.qr(draw())[0]
    xi = tangent(u, length)
    v = stiefel.retract(u, xi, "polar")
    made = {
        "U": u,
        "xi": xi,
        "delta": tangent(u, 1),
        "V": v,
        "velocity": tangent(v, 1),
        "G": draw(),
    }
    stored = "f4" if kind in ("rounded", "float32") else u.dtype
    held = "f8" if kind == "rounded" else stored
    return {key: np.ascontiguousarray(x.astype(stored), held) for key, x in made.items()}


def operands(operation: str, name: str) -> list[Any]:
    function = operation.partition(":")[0]
    keys = next((keys for keys, users in OPERANDS.items() if function in users), "U xi delta")
    return [matrices(name)[key] for key in keys.split()]


def options(operation: str) -> dict[str, Any]:
    option = operation.partition(":")[2]
    return {"beta": float(option)} if option[:1].isdigit() else {"chart": option} if option else {}


def names() -> list[str]:
    """OPERATION/INPUT/CONTENDER; none without the package."""
    if importlib.util.find_spec("stiefel") is None:
        return []
    warnings.simplefilter("ignore", importlib.import_module("stiefel").StiefelWarning)
    contenders = ["package", "numpy"] + ["jax"] * (importlib.util.find_spec("jax") is not None)
    cases = [(key, name) for name in INPUTS for key in formulas(np, expm, *parse(name)[1:3])]
    return [f"{key}/{name}/{who}" for key, name in cases for who in contenders]


def under_jax(operation: str, name: str) -> list[Callable[[], Any]]:
    """Compiled, and with the operands already in its own arrays."""
    jax = importlib.import_module("jax")
    jax.config.update("jax_enable_x64", True)
    held = [jax.device_put(x) for x in operands(operation, name)]
    table = formulas(jax.numpy, jax.scipy.linalg.expm, *parse(name)[1:3])
    compiled = [jax.jit(f) for f in table[operation]]
    return [partial(run_to_the_end, f, held) for f in compiled]


def run_to_the_end(compiled: Callable[..., Any], held: list[Any]) -> Any:
    return compiled(*held).block_until_ready()


@cache
def prepare(operation: str, name: str, contender: str) -> Callable[[], Any] | None:
    """The contender's fastest call that gives our result, if it has one."""
    given = operands(operation, name)
    function = getattr(importlib.import_module("stiefel"), operation.partition(":")[0])
    ours = partial(function, *given, **options(operation))
    if contender == "package":
        return ours
    table = formulas(np, expm, *parse(name)[1:3])
    calls: list[Callable[[], Any]] = [partial(f, *given) for f in table[operation]]
    calls = under_jax(operation, name) if contender == "jax" else calls
    expected = ours()
    allowed = (1e-3 if parse(name)[3] in ("rounded", "float32") else 1e-8) * np.abs(expected).max()
    agreeing = [call for call in calls if np.abs(call() - expected).max() <= allowed]
    seconds = [min(timeit.repeat(call, number=1, repeat=2)) for call in agreeing]
    return agreeing[np.argmin(seconds)] if agreeing else None


def share(operation: str, name: str, file: Path) -> list[str]:
    """Writes the operands as doubles, and describes the call for C++."""
    count, n, p, kind, _ = parse(name)
    np.array(operands(operation, name), complex if kind == "complex" else float).tofile(file)
    function, chosen = operation.partition(":")[0], options(operation)
    known_as = {"exp": "retract", "log": "inverse"}.get(function, function)
    words = [known_as, chosen.get("chart", "riemann"), chosen.get("beta", 1), count, n, p, kind]
    return list(map(str, words))
