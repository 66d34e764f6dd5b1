"""Writes matrices in the formats that are read."""

import io
import re
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from .._geometry import Array
from .._writing import write_npy
from .paths import BadFile, MatrixPath

_VARIABLE = re.compile(r"[A-Za-z]\w{0,62}", re.ASCII)
_KINDS = {".npy": ".npy", ".mat": ".mat", ".mtx": ".mtx", ".mm": ".mtx"}  # Any other is text.
_NOT_WRITTEN = (".npz", ".xlsx", ".xls", ".ods", ".h5", ".hdf5", ".gz")
_MOST_BYTES_IN_VERSION_5 = 2 * 10**9


class Format(NamedTuple):
    """How results are written. A saved model's manifest holds these fields."""

    extension: str = ".npy"
    variable: str = "U"
    version_73: bool = False
    delimiter: str = ","
    decimal_comma: bool = False


def format_of_input(file: Path, found: Format, variable: str) -> Format:
    """Results keep an input's extension only if it tells the truth about them."""
    extension = file.suffix.lower()
    kind = _KINDS.get(extension, ".txt")
    # Octave saves text as .mat unless it is told otherwise.
    is_true = kind == found.extension or (kind, found.extension) == (".mat", ".txt")
    if is_true and _VARIABLE.fullmatch(extension[1:]) and extension not in _NOT_WRITTEN:
        found = found._replace(extension=extension)
    is_kept = found.extension == ".mat" and _VARIABLE.fullmatch(variable)
    return found._replace(variable=variable) if is_kept else found


def format_of_output(path: MatrixPath, like: Format) -> Format:
    """That of the extension, with the details of `like` if it has the same."""
    extension = path.file.suffix.lower()
    if path.slice is not None:
        raise BadFile(f"{path}: a slice of a stack cannot be written; name a file of its own")
    if extension in _NOT_WRITTEN:
        raise BadFile(f"{path}: this format is not written; use .npy, .mat, .mtx, .csv or .txt")
    if path.variable and not (extension == ".mat" and _VARIABLE.fullmatch(path.variable)):
        raise BadFile(
            f"{path}: only in .mat has a result a name: a letter, then letters, digits or _"
        )
    delimiter = {".tsv": "\t", ".txt": " ", ".dat": " "}.get(extension, ",")
    chosen = like if like.extension == extension else Format(extension, delimiter=delimiter)
    return chosen._replace(variable=path.variable or chosen.variable)


def format_of_model(entry: Any) -> Format:
    """From the entry `results` of a manifest."""
    given = entry if isinstance(entry, dict) else {"extension": None}
    found = Format._make(given.get(*field) for field in Format()._asdict().items())
    if list(map(type, found)) != list(map(type, Format())) or not re.fullmatch(
        r"\.\w+", found.extension
    ):
        raise BadFile("the model is damaged: it names no format for its results")
    return found


def number_text(x: Any) -> str:
    """The shortest text that reads back exactly."""
    return str(x).removesuffix(".0")


def _write_text(file: BinaryIO, matrix: Array, delimiter: str, mark: str = ".") -> None:
    """Whole numbers keep their point, so that they are not read back as labels."""
    spell: Any = (lambda z: f"{z.real}{z.imag:+}j") if np.iscomplexobj(matrix) else repr
    lines = (delimiter.join(map(spell, row.tolist())) + "\n" for row in matrix)
    file.writelines(line.replace(".", mark).encode() for line in lines)


def _write_mat(file: BinaryIO, matrix: Array, form: Format) -> None:
    """With a header of our own, since SciPy's holds the time and would make equal results differ."""
    if not form.version_73 and matrix.nbytes <= _MOST_BYTES_IN_VERSION_5:
        import scipy.io

        file.write(b"MATLAB 5.0 MAT-file, Created by: stiefel".ljust(124) + b"\0\1IM")
        scipy.io.savemat(file, {form.variable: matrix})
        return
    import h5py

    stored = np.ascontiguousarray(matrix.T)
    if np.iscomplexobj(matrix):
        stored = stored.view([("real", "f8"), ("imag", "f8")])
    with h5py.File(image := io.BytesIO(), "w", userblock_size=512) as root:
        dataset = root.create_dataset(form.variable, data=stored, track_times=False)
        dataset.attrs["MATLAB_class"] = np.bytes_("double")
    header = b"MATLAB 7.3 MAT-file, Created by: stiefel".ljust(116) + bytes(8) + b"\0\2IM"
    file.writelines([header, image.getbuffer()[len(header) :]])


def write_matrix(file: BinaryIO, values: Any, form: Format) -> None:
    """A number or a vector is written as a column."""
    matrix = np.asarray(values, complex if np.iscomplexobj(values) else float)
    matrix = matrix if matrix.ndim == 2 else matrix.reshape(-1, 1)
    kind = _KINDS.get(form.extension)
    if kind == ".npy":
        write_npy(file, np.asfortranarray(matrix))
    elif kind == ".mat":
        _write_mat(file, matrix, form)
    elif kind == ".mtx":
        field = "complex" if np.iscomplexobj(matrix) else "real"
        sizes = f"{len(matrix)} {matrix.shape[1]}"
        file.write(f"%%MatrixMarket matrix array {field} general\n{sizes}\n".encode())
        _write_text(file, matrix.ravel("F").view(float).reshape(matrix.size, -1), " ")
    else:
        mark = "," if form.decimal_comma and form.delimiter != "," else "."
        _write_text(file, matrix, form.delimiter, mark)
