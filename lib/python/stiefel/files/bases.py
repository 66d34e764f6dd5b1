"""Matrices in their roles: bases, tangents, snapshots and operators, each with the right shape."""

import contextlib
import functools
import math
import re
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._errors import InvalidArgument, StiefelWarning
from .._geometry import Array, certify_geodesic, project_to_manifold, project_to_tangent
from .labels import may_be_labels
from .paths import Ambiguous, BadFile, MatrixPath
from .reader import Reader
from .stacks import shape_text

_LOST_DIGITS = 1e-3  # the largest entry of UᴴMU - I that the library repairs
_MOST_FILLED_ENTRIES = 10**8  # A short sparse file can describe a huge matrix.


def dense(matrix: Any, path: MatrixPath) -> Array:
    if hasattr(matrix, "toarray") and math.prod(matrix.shape) > _MOST_FILLED_ENTRIES:
        raise BadFile(f"{path}: with its zeros, the matrix is past the limit of 10^8 entries")
    return np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix)


def _require_shape(matrix: Any, path: MatrixPath, shape: tuple[int, ...], source: object) -> None:
    if matrix.shape == shape:
        return
    if matrix.shape[::-1] == shape:
        cure = "it looks transposed, so save its transpose"
    elif matrix.shape[0] == shape[0]:
        cure = "keep the same number of columns in every file"
    else:
        cure = "check that it is whole, and on the same grid"
    found, wanted = shape_text(matrix.shape), shape_text(shape)
    raise BadFile(f"{path}: its shape is {found}, but must be {wanted} to fit {source}; {cure}")


def read_shaped(reader: Reader, path: MatrixPath, rows: int, columns: int, source: object) -> Array:
    """A matrix of the shape that `source` demands. No columns stand for any number of them."""
    matrix = reader.read(path, lambda m: m.shape == (rows, columns or m.shape[1]))[0]
    if not columns and matrix.shape[0] != rows:
        raise BadFile(f"{path}: it has {matrix.shape[0]} rows, but {source} have {rows}")
    _require_shape(matrix, path, (rows, columns or matrix.shape[1]), source)
    return dense(matrix, path)


def read_operator(reader: Reader, path: MatrixPath, rows: int | None) -> Any:
    """A square matrix, sparse or dense, or a vector that stands for a diagonal."""

    def fits(matrix: Any) -> bool:
        sizes = {*matrix.shape} - {1}
        return len(matrix.shape) <= 2 and (sizes == {rows} - {1} if rows else len(sizes) == 1)

    matrix = reader.read(path, fits, fits)[0]
    if not fits(matrix):
        raise BadFile(
            f"{path}: its shape is {shape_text(matrix.shape)}, but it must be a square matrix or a "
            "vector of weights" + (f" with {rows} rows, as the bases have" if rows else "")
        )
    return dense(matrix, path).ravel() if 1 in matrix.shape else matrix


class Bases:
    """Reads matrices that all have the shape of the first, or for snapshots its rows."""

    def __init__(
        self,
        reader: Reader,
        paths: Sequence[MatrixPath],
        mass: MatrixPath | None = None,
        are_snapshots: bool = False,
    ) -> None:
        self.reader, self.mass_path, self._are_snapshots = reader, mass, are_snapshots
        self.shape: tuple[int, ...] = ()
        # If the first file is ambiguous, the shape of another may settle it.
        for self._model in paths[:10]:
            with contextlib.suppress(Ambiguous):
                self._first, self.format = reader.read(self._model, self._could_be_point)
                break
        else:
            reader.read(paths[0], self._could_be_point)
        self.shape, self.is_complex = self._first.shape, np.iscomplexobj(self._first)

    @functools.cached_property
    def mass(self) -> Any:
        """The mass matrix or None. A workspace needs the bases' rows to tell which variable it is."""
        rows = self.shape[0] if self.shape else None
        mass: Any = self.mass_path and read_operator(self.reader, self.mass_path, rows)
        if np.iscomplexobj(mass):
            raise BadFile(
                f"{self.mass_path}: the matrix is complex, but a mass matrix must be real"
            )
        return mass

    def _could_be_point(self, matrix: Array) -> float:
        """The right shape counts half, since a basis that stands for its span need not be orthonormal."""
        if self._are_snapshots:
            return not self.shape or len(matrix) == self.shape[0]
        if matrix.shape != (self.shape or matrix.shape) or len(matrix) < matrix.shape[1]:
            return False
        weighted = matrix
        if (mass := self.mass) is not None:
            if mass.shape[0] != len(matrix):
                return False
            weighted = mass[:, None] * matrix if mass.ndim == 1 else mass @ matrix
        return (
            1 if abs(matrix.T @ weighted - np.eye(matrix.shape[1])).max() <= _LOST_DIGITS else 0.5
        )

    def point(self, path: MatrixPath, columns: int | None = None) -> Array:
        """Its orthonormality is left to the library to judge."""
        first, self._first = self._first if path == self._model else None, None
        matrix = self.reader.read(path, self._could_be_point)[0] if first is None else first
        columns = columns or (matrix.shape if self._are_snapshots else self.shape)[1]
        _require_shape(matrix, path, (self.shape[0], columns), self._model)
        if not self._are_snapshots and self.shape[0] < columns:
            raise BadFile(
                f"{path}: its shape is {shape_text(matrix.shape)}, with more columns than rows: it "
                "looks transposed; save its transpose, with one basis vector in each column"
            )
        shared = dict(self.reader.marks[path] & self.reader.marks[self._model])
        if self._are_snapshots and shared and "all" not in shared:
            raise may_be_labels(f"{path}: its first {min(shared)} in {self._model}, so it")
        if hasattr(matrix, "tocoo") and not self._are_snapshots and matrix.nnz < columns:
            zero = min(set(range(matrix.nnz + 1)) - set(matrix.col)) + 1
            raise BadFile(f"{path}: the matrix is far from orthonormal: column {zero} is zero")
        return dense(matrix, path)

    def repaired(self, path: MatrixPath, matrix: Array, at: Array | None = None) -> Array:
        """The nearest point, or tangent at a point. A map judges if lost digits explain the gap."""
        rest = np.zeros(matrix.shape, "f4")  # Beside single precision, it tells of any repair.
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", StiefelWarning)
            try:
                certify_geodesic(*((matrix, rest) if at is None else (at, matrix)))
            except InvalidArgument as error:
                cure = "orthonormalise it (QR or SVD), or give its mass matrix with --mass"
                if self.mass_path or at is not None:
                    cure = "check that the files belong together"
                fault = re.sub(r"^(U|xi)\b", "the matrix", str(error))
                under = " under the mass matrix" if self.mass_path else ""
                raise BadFile(f"{path}: {fault}{under}; {cure}") from None
        if not caught:
            return matrix
        if at is None:
            nearest, done = project_to_manifold(matrix), "re-orthonormalised"
        else:
            nearest, done = project_to_tangent(at, matrix), "projected to the tangent space"
        self.reader.note_on(path)(
            f"{done}, which moved it by {np.linalg.norm(nearest - matrix):.2g}"
        )
        return nearest
