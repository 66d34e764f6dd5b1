"""Geodesics, distances and transport on St(n,p), and the same for subspaces."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import apply_map
from ._errors import real_number, whole_number

Array = NDArray[Any]

# A float for one pair of matrices, and an array for a batch.
Number = Any


def exp(U: ArrayLike, xi: ArrayLike, beta: float = 1.0) -> Array:
    """The end of the geodesic that leaves U with the velocity xi = U A + U⊥ B.

    Exp_U(xi) = [U U⊥] expm([[2βA, -Bᵀ], [B, 0]])[:, :p] expm((1 - 2β) A).
    """
    return apply_map("retract", (U, xi), beta)


def exp_derivative(U: ArrayLike, xi: ArrayLike, direction: ArrayLike, beta: float = 1.0) -> Array:
    """d/ds Exp_U(xi + s direction) at s = 0: a tangent at Exp_U(xi)."""
    return apply_map("retract_derivative", (U, xi, direction), beta)


def log(U: ArrayLike, V: ArrayLike, beta: float = 1.0) -> Array:
    """The shortest xi with Exp_U(xi) = V. It warns if that is only the shortest found."""
    return apply_map("inverse", (U, V), beta)


class _LogTuple(NamedTuple):
    tangent: Array
    length: Number
    lower_bound: Number
    residual: Number
    iterations: Number
    certified: Number
    within_injectivity_radius: Number


class LogResult(_LogTuple):
    """A geodesic from U to V. The distance lies between `lower_bound` and `length`.

    It unpacks as (tangent, length, lower_bound, residual, iterations, certified,
    within_injectivity_radius). The attribute `stage` names the stage of the search that found it.
    """

    stage: str | Array = ""


def log_result(
    U: ArrayLike,
    V: ArrayLike,
    beta: float = 1.0,
    *,
    tolerance: float = 1e-13,
    max_iterations: int = 20000,
    extra_starts: int = 0,
    guess: ArrayLike | None = None,
    time_limit: float = math.inf,
) -> LogResult:
    """`log` with all that is known of its result.

    The residual is ‖Exp_U(xi) - V‖_F. A certified geodesic is proven to be the one shortest. For
    any other, `extra_starts` and the tangent `guess` widen the search. After `time_limit` seconds
    for one pair, it raises Cancelled.
    """
    options = {
        "tolerance": tolerance,
        "max_iterations": whole_number(max_iterations, "max_iterations"),
        "extra_starts": whole_number(extra_starts, "extra_starts"),
        "guess": guess,
        "time_limit": time_limit,
    }
    tangent, numbers = apply_map("log_result", (U, V), beta, "riemann", options)
    kinds = [float, float, float, int, bool, bool]
    columns = [numbers[..., k].astype(kind) for k, kind in enumerate(kinds)]
    result = LogResult(tangent, *(c.item() if c.ndim == 0 else c for c in columns))
    stages = numbers[..., len(kinds)].astype(int)
    names = np.array([_core.stage_name(k) for k in range(stages.max(initial=0) + 1)])
    result.stage = str(names[stages]) if stages.ndim == 0 else names[stages]
    return result


def certify_geodesic(U: ArrayLike, xi: ArrayLike, beta: float = 1.0) -> tuple[Number, Number]:
    """Whether t ↦ Exp_U(t·xi) is proven the one shortest curve, and a lower bound on the distance."""
    numbers = apply_map("certify_geodesic", (U, xi), beta)
    certified, bound = numbers[..., 0].astype(bool), numbers[..., 1]
    return (certified.item(), bound.item()) if bound.ndim == 0 else (certified, bound)


def log_derivative(U: ArrayLike, V: ArrayLike, velocity: ArrayLike, beta: float = 1.0) -> Array:
    """d/ds Log_U(V(s)) for a curve through V with that velocity: a tangent at U."""
    return apply_map("inverse_derivative", (U, V, velocity), beta)


def distance(U: ArrayLike, V: ArrayLike, beta: float = 1.0) -> Number:
    """‖Log_U(V)‖, the length of the shortest curve from U to V. It warns as `log` does."""
    return apply_map("distance", (U, V), beta)


def distance_lower_bound(U: ArrayLike, V: ArrayLike, beta: float = 1.0) -> Number:
    """A proven lower bound on `distance`, without a search."""
    return apply_map("distance_lower_bound", (U, V), beta)


def injectivity_radius_bound(n: int, p: int, beta: float = 1.0) -> float:
    """Every shorter geodesic of St(n,p) is the one shortest curve between its ends."""
    return _core.injectivity_radius_bound(
        whole_number(n, "n"), whole_number(p, "p"), real_number(beta, "beta")
    )


def inner_product(U: ArrayLike, xi: ArrayLike, eta: ArrayLike, beta: float = 1.0) -> Number:
    """tr(xiᵀ eta) - (1 - β) tr(xiᵀ U Uᵀ eta), for two tangents at U."""
    return apply_map("inner_product", (U, xi, eta), beta)


def norm(U: ArrayLike, xi: ArrayLike, beta: float = 1.0) -> Number:
    """(β‖A‖² + ‖B‖²)^½ for the tangent xi = U A + U⊥ B."""
    return apply_map("norm", (U, xi), beta)


def project_to_manifold(X: ArrayLike) -> Array:
    """X (XᵀX)^-½, the orthonormal basis that is nearest to X."""
    return apply_map("project_to_manifold", (X,))


def project_to_tangent(U: ArrayLike, X: ArrayLike) -> Array:
    """X - U (UᵀX + XᵀU)/2, the tangent at U that is nearest to X."""
    return apply_map("project_to_tangent", (U, X))


def riemannian_gradient(U: ArrayLike, G: ArrayLike, beta: float = 1.0) -> Array:
    """U (UᵀG - GᵀU)/(2β) + (I - UUᵀ) G, for a function whose partial derivatives at U are G."""
    return apply_map("riemannian_gradient", (U, G), beta)


def parallel_transport(U: ArrayLike, xi: ArrayLike, vector: ArrayLike, beta: float = 1.0) -> Array:
    """The tangent `vector` at U, carried without turning along the geodesic to Exp_U(xi)."""
    return apply_map("parallel_transport", (U, xi, vector), beta)


def principal_angles(U: ArrayLike, V: ArrayLike) -> Array:
    """The angles between the spans of U and V, ascending: arccos of the singular values of UᵀV.

    The spans may differ in size, and there are as many angles as the smaller has columns.
    """
    return apply_map("principal_angles", (U, V))


def subspace_distance(U: ArrayLike, V: ArrayLike) -> Number:
    """The Grassmann distance between the spans: the 2-norm of their principal angles."""
    return apply_map("subspace_distance", (U, V))


def subspace_log(U: ArrayLike, V: ArrayLike) -> Array:
    """The xi with Uᵀxi = 0 along which the span of U reaches that of V on the shortest path."""
    return apply_map("subspace_log", (U, V))


def subspace_exp(U: ArrayLike, xi: ArrayLike) -> Array:
    """(U R cos S + Q sin S) Rᵀ, where Q S Rᵀ is the SVD of (I - UUᵀ) xi."""
    return apply_map("subspace_exp", (U, xi))


def subspace_transport(U: ArrayLike, xi: ArrayLike, vector: ArrayLike) -> Array:
    """The tangent `vector` of U's span, carried without turning to subspace_exp(U, xi)."""
    return apply_map("subspace_transport", (U, xi, vector))


def random_point(n: int, p: int, seed: int) -> Array:
    """A uniformly distributed point of St(n,p)."""
    return _core.random_point(
        whole_number(n, "n"), whole_number(p, "p"), whole_number(seed, "seed", 2**32)
    )


def random_tangent(U: ArrayLike, seed: int, length: float = 1.0, beta: float = 1.0) -> Array:
    """A tangent at U of that length, in a random direction."""
    sizes = real_number(length, "length"), real_number(beta, "beta")
    return _core.random_tangent(U, *sizes, whole_number(seed, "seed", 2**32))
