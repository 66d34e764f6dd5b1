"""From samples to a model, a validation or a mean."""

from __future__ import annotations

import datetime
import inspect
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._charts import ChartLike
from ._errors import InvalidArgument, whole_number
from ._geometry import Array
from ._model import Model, Recipe, recipe_of, warn_once_for_each_kind
from ._operators import operator_parts
from ._origin import Origin, parameter_array
from ._ranks import on_all_ranks, sum_over

_MISSING: Any = object()


def _core_options(options: dict[str, Any]) -> dict[str, Any]:
    if unknown := set(options) - OPTIONS:
        raise InvalidArgument(f"there is no option {min(unknown)}")
    given = {name: value for name, value in options.items() if value is not None}
    chart = given.pop("chart", [])
    given["charts"] = list(chart) if isinstance(chart, (list, tuple)) else [chart]
    if isinstance(given.get("smooth"), str) and given["smooth"] == "auto":
        given["smooth"] = math.inf
    if "anchor" in given and np.ndim(given["anchor"]) == 0:
        given["anchor_sample"] = whole_number(given.pop("anchor"), "anchor")
    if isinstance(given.get("scale"), str):
        given["scale"] = [given["scale"]]
    if "recipe" in given:
        recipe = given["recipe"]
        if not isinstance(recipe, Recipe) or not recipe.details:
            raise InvalidArgument("recipe must be that of a model or of a trial, unchanged")
        given["recipe"] = {**recipe._asdict(), **recipe.details}
    if isinstance(given.get("period"), (np.timedelta64, datetime.timedelta)):
        given["period"] = float(Origin().offsets(given["period"]))
    if "mass" in given:
        given["mass"] = operator_parts(given["mass"], is_mass=True)[0]
    return given


def _peeked(matrices: Any, name: str) -> tuple[Iterable[Any], bool]:
    """The same matrices, and whether they are complex; of an iterator, only the first can tell."""
    if hasattr(matrices, "as_matrix"):
        return matrices.as_matrix().reshape(-1, 3, 3), False
    if isinstance(matrices, np.ndarray) and matrices.ndim > 0 and matrices.dtype != object:
        return matrices, np.iscomplexobj(matrices)
    if isinstance(matrices, Sequence):
        return matrices, any(np.iscomplexobj(matrix) for matrix in matrices)
    try:
        rest = iter(matrices)
    except TypeError:
        raise InvalidArgument(f"{name} must be a sequence of matrices") from None
    first = list(itertools.islice(rest, 1))
    # Unlike the list itself, its iterator lets go of the matrix once it has been read.
    return itertools.chain(iter(first), rest), any(np.iscomplexobj(matrix) for matrix in first)


def _samples(
    t: Any, bases: Any, derivatives: Any, options: dict[str, Any]
) -> Iterator[tuple[Any, ...]]:
    """Each parameter with its matrices. What the first sample tells is added to the options."""
    nodes = parameter_array(t)
    # A logarithm needs the parameter itself, and loses nothing by rounding it.
    options["origin"] = Origin() if "log" in str(options.get("scale")) else Origin.of(nodes)
    if nodes.ndim not in (1, 2):
        raise InvalidArgument("t must have the shape (m,), or (m, d) for d parameters")
    nodes = options["origin"].offsets(nodes)
    _core.require_fit_size(len(nodes), nodes.shape[1] if nodes.ndim == 2 else 1)
    values, is_complex = _peeked(bases, "bases")
    rest = iter(values)
    first = list(itertools.islice(rest, 1))
    if options.get("align") in ("auto", "signs") and any(
        hasattr(x, "as_matrix") for x in [bases, *first]
    ):
        options["align"] = "none"  # A rotation's signs are not arbitrary.
    slopes: Iterable[Any] = itertools.repeat(None, len(nodes))
    if derivatives is not None:
        slopes, moves_complex = _peeked(derivatives, "derivatives")
        is_complex = is_complex or moves_complex
    options["is_complex"] = bool(is_complex)
    return itertools.zip_longest(
        nodes, itertools.chain(iter(first), rest), slopes, fillvalue=_MISSING
    )


def filled_fitter(
    t: Any, bases: Any, derivatives: Any, given: dict[str, Any]
) -> tuple[_core.Fitter, dict[str, Any]]:
    total = sum_over(given.get("comm"))
    with on_all_ranks(total):
        options = {**_core_options(given), "sum_over_ranks": total}
        samples = _samples(t, bases, derivatives, options)
        fitter = _core.Fitter(options)
    try:
        for node, value, slope in samples:
            if node is _MISSING or value is _MISSING or slope is _MISSING:
                raise InvalidArgument(f"t has {len(t)} samples, but the matrices are not as many")
            by_each = () if slope is None else slope if np.ndim(slope) == 3 else [slope]
            fitter.add(node, value, by_each)
    except BaseException:
        fitter.abandon()
        raise
    return fitter, options


def model_of(fitter: _core.Fitter, options: dict[str, Any]) -> Model:
    return Model(
        fitter.fit(), options["charts"], None, options["sum_over_ranks"], options["origin"]
    )


def _tell(fitter: _core.Fitter) -> None:
    told = [(kind, text) for warns, kind, text in fitter.remarks() if warns or kind == "repaired"]
    warn_once_for_each_kind(told, 3)


def fit(
    t: ArrayLike,
    bases: Iterable[ArrayLike],
    derivatives: Iterable[ArrayLike] | None = None,
    method: str = "auto",
    align: str | None = "auto",
    mass: Any = None,
    period: float | None = None,
    *,
    chart: ChartLike | Sequence[ChartLike] | None = None,
    scheme: str | None = None,
    degree: int | None = None,
    beta: float = 1.0,
    smooth: float | str | None = None,
    rank: int | None = None,
    anchor: ArrayLike | None = None,
    tolerance: float | None = None,
    comm: Any = None,
    scale: str | Sequence[str] | None = None,
    recipe: Recipe | None = None,
    values: ArrayLike | None = None,
    leading: int | None = None,
) -> Model:
    """A smooth family of bases U(t) with U(t[i]) = bases[i], up to what `align` leaves free.

    Parameters
    ----------
    t : shape (m,), or (m, d) for d parameters. Integers and datetime64 keep all their digits.
        Dates and durations are counted in seconds.
    bases : m real or complex matrices of shape (n, p). A generator is read one at a time.
        SciPy's Rotation stands for its matrices, whose signs are then left alone.
    derivatives : dU/dt at each sample, of shape (m, n, p), or (m, d, n, p). In a list,
        None stands for a sample whose derivative is unknown.
    method : "auto" chooses by cross-validation among "local", "projection" and "single".
    align : what is arbitrary about a basis: its "signs", its "modes" (their order and signs),
        all but its span ("procrustes", whose columns need not be orthonormal), or "none".
        "auto" takes none, signs or modes, and interpolates the span separately where that helps.
    mass : M with UᴴMU = I: a sparse or dense matrix, a vector of weights, or a LinearOperator.
    period : that of a closed curve.
    chart, scheme, degree : the only ones to consider.
    beta : the metric, for the charts that depend on it.
    smooth : "auto", or the root mean square of Frobenius distances by which the curve may miss
        the samples. Samples that share a parameter are then averaged.
    rank : the matrices are snapshots, and each basis is so many of their leading POD modes.
    anchor : the centre of the method "single": a sample's index, or a matrix.
    tolerance : directions of the samples below this are dropped, to make the model smaller.
    comm : an mpi4py communicator, each rank of which passes and gets its own rows.
    scale : "auto", "linear" or "log", for all parameters or as a list with one for each.
    recipe : that of an earlier model, so that nothing is chosen.
    values : the eigenvalue of each column, of shape (m, p). The modes are then followed through
        crossings, unless `align` is "signs" or "none", and `Model.values` interpolates it.
    leading : only so many columns count in the choice, the estimate and the warnings.
    """
    given = {name: value for name, value in locals().items() if name in OPTIONS}
    fitter, options = filled_fitter(t, bases, derivatives, given)
    try:
        return model_of(fitter, options)
    finally:
        _tell(fitter)


OPTIONS: set[str] = set(inspect.signature(fit).parameters) - {"t", "bases", "derivatives"}


class Trial(NamedTuple):
    """How well one `recipe` predicts each sample from the others.

    It has `rms_error`, `max_error` and `rms_subspace_error`, which are None after a `failure`.
    `best` has the least error, and `chosen` is what cross-validation takes. `errors` holds each
    sample's error and subspace error. The global basis also has `matching_modes`: how many of its
    modes do as well as the best recipe, or None if four times a sample's are too few.
    `extrapolated` and `failures` say for each sample whether it lies outside the others, and why it
    could not be predicted.
    """

    recipe: Recipe
    rms_error: float | None
    max_error: float | None
    rms_subspace_error: float | None
    best: bool
    chosen: bool
    failure: str
    errors: list[tuple[float | None, float | None]]
    matching_modes: int | None
    extrapolated: list[bool]
    failures: list[str]


def trial_of(row: tuple[Any, ...]) -> Trial:
    return Trial(recipe_of(row[0]), *row[1:])


def validate(
    t: ArrayLike,
    bases: Iterable[ArrayLike],
    derivatives: Iterable[ArrayLike] | None = None,
    **options: Any,
) -> list[Trial]:
    """Leave-one-out errors of each method and chart that `fit` would consider with these options.

    Two rows are baselines: the global basis of the other samples, and last the nearest sample.
    """
    fitter, _ = filled_fitter(t, bases, derivatives, {"align": "auto", **options})
    try:
        return [trial_of(row) for row in fitter.validate()]
    finally:
        _tell(fitter)


def _mean(bases: Any, weights: Any, **options: Any) -> Array:
    points = list(_peeked(bases, "bases")[0])
    fitter, _ = filled_fitter(np.arange(len(points)), points, None, options)
    point = fitter.mean(np.ones(len(points)) if weights is None else weights)
    warn_once_for_each_kind([row[1:] for row in fitter.remarks() if row[1] == "repaired"], 3)
    return point


def mean(
    bases: Iterable[ArrayLike],
    weights: ArrayLike | None = None,
    chart: ChartLike = "riemann",
    beta: float = 1.0,
    *,
    align: str = "none",
    mass: Any = None,
    rank: int | None = None,
) -> Array:
    """The X with Σ wᵢ R_X⁻¹(Uᵢ) = 0. In the chart "riemann" it is the Karcher mean.

    Each basis is aligned to X itself as `align` allows, so their order plays no part. By default U
    and -U are different points, as in `distance`. With `rank`, the matrices are snapshots, and at
    least the signs of their POD modes are aligned.
    """
    align = "signs" if rank and align in ("auto", "none") else align
    return _mean(bases, weights, chart=chart, beta=beta, align=align, mass=mass, rank=rank)


def subspace_mean(
    bases: Iterable[ArrayLike], weights: ArrayLike | None = None, *, mass: Any = None
) -> Array:
    """A basis X of the Karcher mean of the spans: Σ wᵢ subspace_log(X, Uᵢ) = 0."""
    return _mean(bases, weights, chart="quasi-geodesic", align="procrustes", mass=mass)
