"""A fitted family of bases."""

from __future__ import annotations

import os
import warnings
import zlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _storage
from ._charts import ChartLike
from ._errors import InvalidArgument, StiefelWarning, whole_number
from ._geometry import Array, Number
from ._operators import checked_vectors, copy_of, operator_parts
from ._origin import Origin, parameter_array
from ._ranks import Sum, on_all_ranks, sum_over


class Recipe(NamedTuple):
    """One way to interpolate, which `fit` takes back as `recipe`.

    `quantity` is what is weighted, and `window` is 0 for all samples. `details` has the rest by
    name, such as the kernel of kriging and which parameters are logarithmic.
    """

    method: str
    chart: str
    quantity: str
    scheme: str
    degree: int
    window: int
    description: str
    details: Mapping[str, Any]

    def __str__(self) -> str:
        return self.description


def recipe_of(fields: dict[str, Any]) -> Recipe:
    named = {name: fields.pop(name) for name in Recipe._fields[:-1]}
    return Recipe(**named, details=fields)


class Remark(NamedTuple):
    """Something that a fit did or noticed; `kind` is a name for programs."""

    is_warning: bool
    kind: str
    text: str


class Assessment(NamedTuple):
    """How far results can be trusted.

    The margin is 0 where the method breaks down. `field_error` is the likely relative error of the
    product of `svd`'s factors, and `values_error` the likely Euclidean error of `values`. Each is
    None if the model has no such result. `orthonormality_defect` is ‖UᴴMU - I‖_F, and `remarks`
    lists the warnings about the results.
    """

    error_estimate: Number
    margin: Number
    extrapolated: Number
    field_error: Number | None
    values_error: Number | None
    orthonormality_defect: Number
    remarks: list[Remark]


def warn_once_for_each_kind(remarks: Sequence[tuple[str, str]], stacklevel: int) -> None:
    """A long run of one kind would hide the others."""
    counts = Counter(kind for kind, _ in remarks)
    for kind, text in remarks:
        if count := counts.pop(kind, 0):
            more = f" (and {count - 1} more like it)" if count > 1 else ""
            warnings.warn(text + more, StiefelWarning, stacklevel=stacklevel + 1)


class Model:
    """The bases U(t) that `fit` or `load` returns. It pickles, and threads may share it.

    With one parameter, t may have any shape. With d of them, its last axis has the length d. The
    other axes become the leading axes of the result.
    """

    def __init__(
        self,
        core: _core.Model,
        charts: Sequence[ChartLike],
        labels: dict[str, Any] | None = None,
        total: Sum | None = None,
        origin: Origin | None = None,
    ) -> None:
        self._origin = origin or Origin()
        self._total = total
        self._core = core
        self._charts = tuple(charts)
        self._width = core.nodes().shape[1]
        names = ["t"] if self._width == 1 else [f"t{j + 1}" for j in range(self._width)]
        self._labels = labels or {"parameters": names}

    def _parameters(self, t: ArrayLike) -> Array:
        at = parameter_array(t)
        return self._origin.offsets(at[..., None] if self._width == 1 else at)

    def _warn(self, remarks: list[tuple[int, str, str]], at: Array, stacklevel: int = 3) -> None:
        if remarks:
            rows = self._origin.parameters(at.reshape(-1, at.shape[-1]))
            texts = [
                (kind, f"t = {':'.join(str(x).removesuffix('.0') for x in rows[item])} {text}")
                for item, kind, text in remarks
            ]
            warn_once_for_each_kind(texts, stacklevel)

    def __call__(self, t: ArrayLike) -> Array:
        """U(t), with UᴴMU = I. It warns of extrapolation and of a large estimated error."""
        at = self._parameters(t)
        (points,), remarks = self._core.points(at, None)
        self._warn(remarks, at)
        return points

    def derivative(self, t: ArrayLike, by: int | None = None) -> Array:
        """dU/dt. With d parameters: that by one of them, or all d along an axis before the rows."""
        at = self._parameters(t)
        axes = range(self._width) if by is None else [whole_number(by, "by")]
        batches = [self._core.points(at, j) for j in axes]
        self._warn(batches[0][1], at)
        slopes = [slope for (slope,), _ in batches]
        return np.stack(slopes, axis=-3) if len(slopes) > 1 else slopes[0]

    def assess(self, t: ArrayLike) -> Assessment:
        """How far U(t) can be trusted, without forming it."""
        return self._assessment(self._parameters(t), with_field=True)

    def _assessment(self, at: Array, with_field: bool) -> Assessment:
        (numbers,), remarks = self._core.assessments(at, with_field)
        columns = list(np.moveaxis(numbers[..., 0, :], -1, 0))
        columns[2] = columns[2].astype(bool)
        plain = [
            None if c.size and np.isnan(c).all() else c if c.ndim else c.item() for c in columns
        ]
        return Assessment._make([*plain, [Remark(True, kind, text) for _, kind, text in remarks]])

    def error_estimate(self, t: ArrayLike) -> Number:
        """The likely ‖U(t) - V‖_F for the true basis V; under procrustes, ‖(I - UUᵀ)V‖_F."""
        return self._assessment(self._parameters(t), with_field=False).error_estimate

    def suggest(self, count: int = 1) -> Array:
        """The parameters at which further samples would help most, best first."""
        rows = self._origin.parameters(self._core.suggest(whole_number(count, "count")))
        return rows[:, 0] if self._width == 1 else rows

    def svd(self, t: ArrayLike) -> tuple[Array, Array, Array]:
        """U, s and Vh, as from numpy.linalg.svd, of the snapshots at one parameter.

        The fit needs `rank`, and snapshots of one size.
        """
        at = self._parameters(t)
        left, values, right = self._core.svd(at)
        self._warn(self._core.assessments(at, True)[1], at)
        step = 2 if self._core.is_complex() else 1
        return left, values[: self._core.columns() : step, 0], right.conj().T

    def values(self, t: ArrayLike) -> Array:
        """The eigenvalue of each tracked mode, along the last axis. The fit needs `values`."""
        at = self._parameters(t)
        (values,), remarks = self._core.values(at)
        self._warn(remarks, at)
        return values[..., 0]

    def global_basis(self, count: int) -> Array:
        """So many leading POD vectors of all snapshots, or else of all bases, with UᴴMU = I."""
        return self._core.global_basis(whole_number(count, "count"))

    def reduce(self, operators: Iterable[Any] = (), vectors: Iterable[ArrayLike] = ()) -> Reduction:
        """The function t ↦ ([UᴴAU, ...], [Uᴴf, ...]), at a cost that is free of the number of rows.

        Each A is an array, a SciPy sparse matrix, a LinearOperator, or a function that maps X to AX.
        Each f has the shape (n,) or (n, k). For an initial state u under a mass matrix, give M @ u.
        """
        return Reduction(self, operators, vectors)

    def project(self, A: Any) -> ReducedOperator:
        """The function t ↦ U(t)ᴴ A U(t), or t ↦ U(t)ᴴ A if A is a vector of shape (n,)."""
        if not hasattr(A, "tocoo") and not callable(A) and np.ndim(A) == 1:
            return ReducedOperator(self.reduce([], [A]))
        return ReducedOperator(self.reduce([A]))

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Writes the model, whole or not at all, for `load` and `stiefel-interpolate --model`."""
        _storage.write(self._state(), folder)

    @property
    def recipe(self) -> Recipe:
        """How it interpolates."""
        return recipe_of(self._core.recipe())

    @property
    def remarks(self) -> list[Remark]:
        """What the fit did and noticed."""
        return [Remark(*row) for row in self._core.remarks()]

    @property
    def order(self) -> Array:
        """bases[i][:, order[i]] has the modes of sample i in the columns of the model."""
        return self._core.order().astype(int)

    @property
    def nodes(self) -> Array:
        """The samples' parameters."""
        rows = self._origin.parameters(self._core.nodes())
        return rows[:, 0] if self._width == 1 else rows

    @property
    def shape(self) -> tuple[int, int]:
        """That of one basis."""
        width = 2 if self._core.is_complex() else 1
        return self._core.rows() // width, self._core.columns() // width

    def _state(self) -> _storage.State:
        settings, arrays = self._core.state()
        if origin := self._origin.text():
            settings["origin"] = origin
        return _storage.State(_toggle_origin(settings), arrays, self._labels)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (*self._state(), self._charts)

    def __repr__(self) -> str:
        return f"<stiefel.Model of {len(self.nodes)} samples on St{self.shape}: {self.recipe}>"


class Reduction:
    """What `Model.reduce` returns. It pickles, and does not change when the given arrays do."""

    def __init__(
        self, model: Model, operators: Iterable[Any], vectors: Iterable[ArrayLike]
    ) -> None:
        self._model, core = model, model._core
        with on_all_ranks(model._total):
            if hasattr(operators, "shape") or hasattr(vectors, "shape"):
                raise InvalidArgument("reduce takes a list of operators and a list of vectors")
            given = [copy_of(A) if core.keeps_operators() else A for A in operators]
            parts = [operator_parts(A, is_mass=False, rows=model.shape[0]) for A in given]
            loads = [checked_vectors(f) for f in vectors]
        self._is_flat = [False] * len(parts) + [f.ndim == 1 for f in loads]
        # Under a real model, something complex is reduced as two.
        is_complex = [pair[1] is not None for pair in parts] + [np.iscomplexobj(f) for f in loads]
        self._is_pair = [one and not core.is_complex() for one in is_complex]
        self._count = len(parts)
        self._given = (given, loads) if core.keeps_operators() else None
        if not core.is_complex():
            parts = [(part, None) for pair in parts for part in pair if part is not None]
            loads = [x for f in loads for x in ((f.real, f.imag) if np.iscomplexobj(f) else (f,))]
        self._core = core.reduce(parts, [f[:, None] if f.ndim == 1 else f for f in loads])

    def __call__(self, t: ArrayLike) -> tuple[list[Array], list[Array]]:
        """The reduced operators and vectors, in the order in which they were given."""
        return self._at(t)

    def _at(self, t: ArrayLike) -> tuple[list[Array], list[Array]]:
        at = self._model._parameters(t)
        arrays, remarks = self._model._core.systems(at, self._core)
        self._model._warn(remarks, at, 4)
        parts = iter(arrays)
        results = [
            next(parts) + 1j * next(parts) if pair else next(parts) for pair in self._is_pair
        ]
        results = [x[..., 0] if flat else x for x, flat in zip(results, self._is_flat)]
        return results[: self._count], results[self._count :]

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_core": None if self._given else self._core.state()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["_given"]:
            vars(self).update(vars(Reduction(state["_model"], *state["_given"])))
        else:
            vars(self).update(state, _core=_core.Reduction(state["_model"]._core, *state["_core"]))


class ReducedOperator:
    """What `Model.project` returns."""

    def __init__(self, reduction: Reduction) -> None:
        self._reduction = reduction

    def __call__(self, t: ArrayLike) -> Array:
        """U(t)ᴴ A U(t), or U(t)ᴴ A for a vector."""
        operators, vectors = self._reduction._at(t)
        return (operators + vectors)[0]


def _toggle_origin(settings: dict[str, str]) -> dict[str, str]:
    """Adds the origin, which the library does not see, to its checksum, or takes it out again."""
    if not (checksum := settings.get("checksum", "")).isdecimal():
        return dict(settings)
    mark = zlib.crc32(settings.get("origin", "").encode(errors="replace"))
    return {**settings, "checksum": str(int(checksum) ^ mark)}


def _restored(
    settings: dict[str, str],
    arrays: dict[str, Array],
    labels: dict[str, Any],
    charts: Sequence[ChartLike],
    total: Sum | None = None,
) -> Model:
    settings = _toggle_origin(settings)
    origin = Origin.from_text(settings.pop("origin", ""))
    return Model(_core.Model(settings, arrays, charts, total), charts, labels, total, origin)


def load(
    folder: str | os.PathLike[str], charts: Sequence[ChartLike] = (), *, comm: Any = None
) -> Model:
    """A model that `Model.save` or `stiefel-interpolate --save` wrote.

    If it uses a chart of your own, pass that class in `charts`. If it holds one rank's rows, it
    needs `comm` to reduce anything, and each rank loads its own folder.
    """
    total = sum_over(comm)
    with on_all_ranks(total):
        state = _storage.read(folder)
        try:
            model = _restored(*state, charts, total)
        except InvalidArgument as error:
            raise InvalidArgument(f"{folder}: {error}") from None
    warn_once_for_each_kind([(r.kind, r.text) for r in model.remarks], 2)
    return model
