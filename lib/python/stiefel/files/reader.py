"""Reads matrices, bases and operators, whatever the format of their files."""

import functools
import math
import os
import re
import stat
import warnings
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from .._geometry import Array
from . import stacks
from .archives import Archive, Variable, open_mat, open_npy, open_npz
from .labels import Fits, read_text_matrix
from .market import read_market
from .paths import BadFile, MatrixPath, decoding, naming
from .stacks import Score, shape_text
from .text import read_lines
from .writing import Format, format_of_input

_READ = "these are read: .npy, .npz, .mat, HDF5, Matrix Market and text"
_FOREIGN = {
    b"\x1f\x8b": "it is compressed; unpack it with gunzip",
    b"\0\x12\x7b": f"it is in PETSc's binary format; {_READ}",
    rb"# vtk DataFile|<VTKFile|<\?xml": f"it is a VTK or XML file; {_READ}",
    b"Octave-1-": "it is in Octave's own binary format; use save -v7",
    b"\xd0\xcf\x11\xe0": "it is a spreadsheet; export CSV",
}
_MOST_ENTRIES = 2**31 - 1
_WINDOW_ENTRIES = 2**22  # Small slices of a stack are read so many entries at a time.


def _is_hdf5(file: Path, size: int) -> bool:
    """Its signature stands at the start, or after a user block of 512, 1024, ... bytes."""
    with file.open("rb", buffering=0) as stream:
        places = [0, *(2**k for k in range(9, size.bit_length()))]
        return any(os.pread(stream.fileno(), 8, at) == b"\x89HDF\r\n\x1a\n" for at in places)


def _open(file: Path) -> Archive | None:
    """None for text. The content decides, except that version 4 of .mat has no signature."""
    try:
        if not stat.S_ISREG((status := file.stat()).st_mode):
            raise BadFile("it is a folder, pipe or device; give a regular file")
        with file.open("rb", buffering=0) as stream:
            start = stream.read(128)
    except OSError as error:
        raise BadFile(f"cannot read it: {error.strerror}") from None
    binary_suffix = file.suffix.lower() if b"\0" in start else ""
    with decoding(), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if start.startswith(b"\x93NUMPY") or binary_suffix == ".npy":
            return open_npy(file)
        if start.startswith((b"PK\3\4", b"PK\5\6")) or binary_suffix == ".npz":
            return open_npz(file)
        if _is_hdf5(file, status.st_size):
            from .hdf5 import open_hdf5, open_mat73

            return open_mat73(file) if start.startswith(b"MATLAB") else open_hdf5(file)
        if re.match(b"MATLAB .* MAT-file", start) or binary_suffix == ".mat":
            return open_mat(file)
        if b"%%matrixmarket" in start[:20].lower() or file.suffix.lower() in (".mtx", ".mm"):
            matrix = read_market(file)
            variable = Variable(matrix.shape, lambda _: matrix, hasattr(matrix, "tocoo"))
            return Archive({"": variable}, Format(".mtx"))
    for signature, cure in _FOREIGN.items():
        if re.match(signature, start):
            raise BadFile(cure)
    return None


def _require_size(shape: tuple[int, ...], entries: int) -> None:
    if min(shape, default=1) == 0:
        raise BadFile(f"the matrix is empty: its shape is {shape_text(shape)}")
    if max(entries, *shape, 0) > _MOST_ENTRIES:
        raise BadFile(f"its header says {shape_text(shape)}, past the limit of 2^31 - 1 entries")


def _finite(matrix: Any) -> Any:
    """In double precision."""
    matrix = matrix.astype(complex if matrix.dtype.kind == "c" else float, copy=False)
    is_sparse = hasattr(matrix, "tocoo")
    if not (is_finite := np.isfinite(matrix.data if is_sparse else matrix)).all():
        first = tuple(np.argwhere(~is_finite)[0])
        i, j = (matrix.row[first], matrix.col[first]) if is_sparse else first
        raise BadFile(
            f"row {i + 1}, column {j + 1} (counted from 1) is NaN or infinite; compute it again"
        )
    return matrix


def _as_matrix(variable: Variable) -> int:
    """A full matrix, a vector, a sparse matrix, which is more likely an operator, and then scalars."""
    if math.prod(variable.shape) <= 1:
        return 0
    return 1 if variable.is_sparse else 2 + (math.prod(variable.shape) > max(variable.shape))


class Reader:
    """Keeps the last few archives open, and passes each assumption that it makes to `note` once."""

    def __init__(self, note: Callable[[str], None]) -> None:
        self.files: set[Path] = set()  # all that it has opened
        self.marks: defaultdict[MatrixPath, frozenset[tuple[str, int]]] = defaultdict(frozenset)
        self._note = note
        self._noted: defaultdict[str, set[str]] = defaultdict(set)
        self._open = functools.lru_cache(4)(_open)
        self._stacks: dict[MatrixPath, list[MatrixPath]] = {}
        self._windows: dict[MatrixPath, tuple[int, int, Array]] = {}

    def note_on(self, path: object) -> Callable[[str], None]:
        def tell(text: str) -> None:
            paths = self._noted[text]
            if str(path) not in paths and len(paths) < 3:
                self._note(f"{path}: {text}" + "; further files are not named" * (len(paths) == 2))
                paths.add(str(path))

        return tell

    def archive(self, path: MatrixPath) -> Archive | None:
        self.files.add(path.file)
        with naming(path):
            return self._open(path.file)

    def members(self, path: MatrixPath) -> tuple[Archive, list[str]]:
        """The variables that make up a stack."""
        if (archive := self.archive(path)) is None:
            raise BadFile("it is text, which has no slices; save the stack as .npy, .npz or .mat")
        return archive, stacks.members(archive, path, self.note_on(path))

    def slices(self, path: MatrixPath, nodes: Array | None = None) -> list[MatrixPath]:
        """The matrices of a stack, one for each row of parameters if those are given."""
        archive, names = self.members(path)
        if len(names) > 1:
            names = names if nodes is None else stacks.paired(archive, names, nodes)
            return [MatrixPath(path.file, name) for name in names]
        shape = archive.variables[names[0]].shape
        axis = stacks.sample_axis(archive, shape, nodes, self.note_on(path))
        _require_size(shape, math.prod(shape) // shape[axis])
        return [MatrixPath(path.file, names[0], k, axis) for k in range(shape[axis])]

    def _slice(self, stack: MatrixPath, variable: Variable, axis: int, k: int) -> Array:
        count = variable.shape[axis]
        usual_width = _WINDOW_ENTRIES * count // math.prod(variable.shape) or 1
        first, width, window = self._windows.get(stack, (0, usual_width, None))
        if window is None or not first <= k < first + width:
            # Each step back may cost a pass over the file. Widening bounds their number.
            width *= 2 if k < first else 1
            first, index = k - k % width, [slice(None)] * 3
            index[axis] = slice(first, min(first + width, count))
            assert variable.read
            window = np.moveaxis(variable.read(tuple(index)), axis, 0)
            self._windows[stack] = first, width, window
        if k == count - 1:
            del self._windows[stack]
        return np.asarray(window[k - first])

    def _binary(self, archive: Archive, path: MatrixPath, score: Score) -> tuple[Any, str]:
        if path.slice is not None and path.axis is None:
            whole = path._replace(slice=None)
            slices = self._stacks[whole] = self._stacks.get(whole) or self.slices(whole)
            if not 0 <= path.slice < len(slices):
                raise BadFile(
                    f"there is no such slice; the stack has {len(slices)}, counted from 0"
                )
            path = slices[path.slice]
        name = stacks.choose(archive, path, score)
        if name != path.variable and len(archive.variables) > 1:
            self.note_on(path)(f"read {name!r}, its only matrix that fits")
        if path.slice is not None and path.axis is not None:
            stack = path._replace(slice=None)
            return self._slice(stack, archive.variables[name], path.axis, path.slice), name
        shape, read, is_sparse, *_ = archive.variables[name]
        if len(shape) > 2:
            raise BadFile(
                f"the array has {len(shape)} dimensions ({shape_text(shape)}); a stack has three, "
                "and [0], [1], ... after its name give its matrices"
            )
        _require_size(shape, 0 if is_sparse else math.prod(shape))
        assert read
        matrix = read(()) if len(shape) == 2 else np.reshape(read(()), (-1, 1))
        # MATLAB has no vectors, and SciPy stores one as a row.
        if archive.format.extension == ".mat" and matrix.shape[0] == 1 < matrix.shape[1]:
            self.note_on(path)("read its one row as a column")
            matrix = matrix.T
        return matrix, name

    def read(self, path: MatrixPath, fits: Fits, score: Score = _as_matrix) -> tuple[Any, Format]:
        """A finite array or COO matrix. `fits` tells labels from data, and `score` picks variables."""
        with naming(path), decoding():
            if archive := self.archive(path):
                matrix, name = self._binary(archive, path, score)
                return _finite(matrix), format_of_input(path.file, archive.format, name)
            lines = read_lines(path.file)
            if path.slice is not None or (
                path.variable and f"# name: {path.variable}" not in lines
            ):
                raise BadFile("it is text, which has no variables or slices; name the file alone")
            table = read_text_matrix(lines, fits)
        self.marks[path] = table.marks
        for text in table.notes:
            self.note_on(path)(text)
        is_column = table.values.shape[1] == 1 and path.file.suffix.lower() == ".csv"
        delimiter = (";" if table.decimal_comma else ",") if is_column else table.delimiter
        found = Format(".txt", delimiter=delimiter, decimal_comma=table.decimal_comma)
        return table.values, format_of_input(path.file, found, path.variable)
