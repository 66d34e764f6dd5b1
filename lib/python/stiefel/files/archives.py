"""The variables of binary files: NumPy's .npy and .npz, and MATLAB's .mat up to version 7."""

import functools
import io
import math
import mmap
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from .paths import BadFile
from .writing import Format


class Variable(NamedTuple):
    """An array that has not been read yet."""

    shape: tuple[int, ...] = ()
    read: Callable[[Any], Any] | None = None  # takes slices; None unless it holds numbers
    is_sparse: bool = False
    is_link: bool = False  # a further name of another variable
    missing_file: str = ""  # to which it is a broken link


class Archive(NamedTuple):
    """The contents of one file."""

    variables: dict[str, Variable]
    format: Format = Format()
    is_in_saved_order: bool = False


def sparse_variable(shape: tuple[int, ...], read: Callable[[], Any]) -> Variable:
    def checked(_: Any) -> Any:
        matrix = read()
        if hasattr(matrix, "check_format"):  # SciPy trusts the indices unless it is asked.
            matrix.check_format(full_check=True)
        return matrix.tocoo()

    return Variable(shape, checked, is_sparse=True)


@functools.lru_cache  # Parsing takes longer than reading a small matrix, and samples have one header.
def _parsed_npy_header(header: bytes) -> Any:
    npy: Any = np.lib.format
    is_version_1 = npy.read_magic(stream := io.BytesIO(header)) == (1, 0)
    parse = npy.read_array_header_1_0 if is_version_1 else npy.read_array_header_2_0
    return *parse(stream), stream.tell()


def _npy_header(stream: IO[bytes]) -> Any:
    """The shape, whether the order is Fortran's, the type of the entries, and where they start."""
    with stream:
        return _parsed_npy_header(stream.read(10) + stream.readline(1 << 16))


def open_npy(file: Path) -> Archive:
    shape, is_fortran, dtype, start = _npy_header(file.open("rb"))

    def read(index: Any) -> Any:
        with file.open("rb", 0) as stream:  # Each slice has a mapping, whose pages go with it.
            mapping = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
        return np.ndarray(shape, dtype, mapping, start, order="F" if is_fortran else "C")[index]

    return Archive({"": Variable(shape, read if dtype.kind in "fiubc" else None)})


def _npz_member(archive: zipfile.ZipFile, name: str) -> Variable:
    shape, is_fortran, dtype, start = _npy_header(archive.open(name))

    @functools.cache
    def checked_stream() -> IO[bytes]:
        stream = archive.open(name)
        while stream.read(1 << 22):  # Its checksum is compared at its end.
            pass
        return stream

    def read(index: Any) -> Any:
        # In the order of the file, only slices along the first axis lie together.
        sizes, cuts = (shape[::-1], index[::-1]) if is_fortran else (shape, index)
        if cuts[1:] != (slice(None),) * 2:
            data = np.frombuffer(archive.read(name), dtype, offset=start).reshape(sizes)[cuts]
        else:
            slice_bytes, stream = math.prod(sizes[1:]) * dtype.itemsize, checked_stream()
            stream.seek(start + cuts[0].start * slice_bytes)
            count = cuts[0].stop - cuts[0].start
            data = np.frombuffer(stream.read(count * slice_bytes), dtype).reshape(count, *sizes[1:])
        return data.T if is_fortran else data

    return Variable(shape, read if dtype.kind in "fiubc" else None)


def _sparse_npz(file: Path) -> Any:
    import scipy.sparse

    with np.load(file) as members:
        if "coords" in members:  # as later versions of SciPy write it
            return scipy.sparse.coo_matrix(
                (members["data"], tuple(members["coords"])), members["shape"]
            )
    return scipy.sparse.load_npz(file)


def open_npz(file: Path) -> Archive:
    archive = zipfile.ZipFile(file)
    names = [name for name in archive.namelist() if name.endswith(".npy")]
    if not names:
        raise BadFile("it is a zip file without NumPy's arrays; from a spreadsheet, export CSV")
    variables = {name.removesuffix(".npy"): _npz_member(archive, name) for name in names}
    if {"format", "shape", "data"} <= set(variables) and not variables["format"].read:
        matrix = _sparse_npz(file)
        variables = {"": sparse_variable(matrix.shape, lambda: matrix)}
    return Archive(variables, is_in_saved_order=True)


def open_mat(file: Path) -> Archive:
    """Reads the whole file, since SciPy cannot list one that holds objects."""
    import scipy.io

    variables = {}
    for name, value in scipy.io.loadmat(file, appendmat=False).items():
        if name.startswith("__"):
            continue
        if hasattr(value, "tocoo"):
            variables[name] = sparse_variable(value.shape, value.copy)
        elif not isinstance(value, np.ndarray):  # SciPy's report on a variable that it cannot read
            raise ValueError(value)
        elif value.dtype.kind in "fiubc":
            variables[name] = Variable(value.shape, value.__getitem__)
        else:
            is_object = name == "None" and "s0" in (value.dtype.names or ())
            variables[value["s0"][0].decode() if is_object else name] = Variable()
    return Archive(variables, Format(".mat"))
