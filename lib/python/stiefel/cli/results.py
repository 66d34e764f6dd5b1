"""What stiefel-interpolate writes from a model. Each method yields its lines for stdout."""

import argparse
import dataclasses
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

import stiefel

from .._geometry import Array
from ..files.bases import read_operator, read_shaped
from ..files.paths import BadFile, naming
from ..files.reader import Reader
from ..files.samples import QUALITY_COLUMNS, RESULT_COLUMN, describe
from ..files.writing import Format
from .outputs import ResultFolder, csv_bytes
from .program import note, progress, warn


@dataclasses.dataclass
class Results:
    _flags: argparse.Namespace
    _model: stiefel.Model
    _names: list[str]
    _format: Format
    _folder: ResultFolder

    def _table(self, others: Sequence[str], rows: Sequence[Sequence[Any]]) -> bytes:
        """The parameters come first. One that has the name of another column gives way."""
        columns = []
        for name in self._names:
            column = name
            if name.lower() in others or RESULT_COLUMN.fullmatch(name.lower()):
                while column in self._names:
                    column = f"parameter_{column}"
                note(f"the parameter {name} is written as the column {column}")
            columns.append(column)
        return csv_bytes([[*columns, *others], *rows])

    def _reduction(self, reader: Reader) -> stiefel.Reduction | None:
        rows, flags = self._model.shape[0], self._flags
        operators = [read_operator(reader, path, rows) for path in flags.project or []]
        for path, operator in zip(flags.project or [], operators):
            if operator.ndim == 1 and rows > 1:
                raise BadFile(
                    f"{path} is a vector f, and --project needs a square matrix; --vectors writes U'f"
                )
        vectors = (
            [read_shaped(reader, flags.vectors, rows, 0, "the bases")] if flags.vectors else []
        )
        return self._model.reduce(operators, vectors) if operators or vectors else None

    def _row(self, k: int, at: Any, reduction: stiefel.Reduction | None) -> dict[str, Any]:
        """Writes the matrices of one result, and returns its columns of the index."""
        flags, model, quality = self._flags, self._model, self._model.assess(at)

        def add(stem: str, matrix: Array) -> str:
            return self._folder.add_matrix(f"{stem}_{k:03}", matrix, self._format)

        for remark in quality.remarks:
            if flags.svd or not remark.kind.endswith(("_field", "field_error")):
                warn(f"{describe(self._names, np.atleast_1d(at))} {remark.text}")
        svd = model.svd(at) if flags.svd else None
        row = {"file": "" if flags.no_bases else add("interpolated", svd[0] if svd else model(at))}
        row.update((name, getattr(quality, name)) for name in QUALITY_COLUMNS)
        for j, name in enumerate(self._names if flags.derivative else []):
            column, stem = (
                (f"derivative_{name}", f"derivative{j + 1}") if np.ndim(at) else ("derivative",) * 2
            )
            row[column] = add(stem, model.derivative(at, j))
        if reduction:
            operators, vectors = reduction(at)
            stems = [f"projected{j + 1}" if j else "projected" for j in range(len(operators))]
            for stem, matrix in zip([*stems, "vectors"], operators + vectors):
                row[stem] = add(stem, matrix)
        if quality.values_error is not None:
            row["eigenvalues"] = add("eigenvalues", model.values(at))
        if svd:
            row.update(values=add("values", svd[1]), right=add("right", svd[2].conj().T))
        errors = {"field_error": svd and quality.field_error, "values_error": quality.values_error}
        return row | {name: error for name, error in errors.items() if error is not None}

    def interpolated(self, places: list[list[Any]], reader: Reader) -> Iterator[str]:
        rows: list[list[Any]] = []
        with progress(lambda: f"wrote {len(rows)} of {len(places)} results"):
            reduction = self._reduction(reader)
            for k, at in enumerate(places):
                place = describe(self._names, at)
                try:
                    row = self._row(k, at if len(at) > 1 else at[0], reduction)
                except (stiefel.DomainError, stiefel.ConvergenceError) as error:
                    raise stiefel.Error(
                        f"there is no result at {place}: {error}; try a value nearer to the "
                        "samples, or add samples there"
                    ) from None
                rows.append([*at, *row.values()])
                yield (
                    f"{place}: {str(self._folder.path / row['file']) + ', ' if row['file'] else ''}"
                    f"estimated error {row['error_estimate']:.2g}, orthonormality defect "
                    f"{row['orthonormality_defect']:.2g}, margin {row['margin']:.3g}"
                    + ", extrapolated"
                    * row["extrapolated"]
                )
        self._folder.add_bytes("index.csv", self._table(list(row), rows))
        if "eigenvalues" in row:
            self._folder.add_matrix("order", self._model.order + 1, self._format)

    def global_basis(self) -> Iterator[str]:
        with naming("--global-basis"):
            basis = self._model.global_basis(self._flags.global_basis)
        name = self._folder.add_matrix("global_basis", basis, self._format)
        yield f"global basis: {self._folder.path / name}"

    def suggestions(self) -> Iterator[str]:
        rows = []
        for at in self._model.suggest(self._flags.suggest):
            rows.append([*np.atleast_1d(at), error := self._model.error_estimate(at)])
            yield f"sample next at {describe(self._names, rows[-1])}, where the estimated error is {error:.2g}"
        self._folder.add_bytes("next_samples.csv", self._table(["error_estimate"], rows))
