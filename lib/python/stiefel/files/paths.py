"""The names FILE, FILE:VARIABLE and FILE[SLICE], and errors that start with such a name."""

import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .._errors import InvalidArgument


class BadFile(InvalidArgument):
    """What is wrong with a file. `naming` adds the file's name."""


class Ambiguous(BadFile):
    """The file can be read in two ways."""


class MatrixPath(NamedTuple):
    """Where a matrix is stored."""

    file: Path
    variable: str = ""
    slice: int | None = None
    axis: int | None = None  # that which counts the slices, if it is not the format's usual one

    def __str__(self) -> str:
        variable = f":{self.variable}" if self.variable else ""
        return f"{self.file}{variable}" + ("" if self.slice is None else f"[{self.slice}]")


def parse_path(text: str, folder: Path = Path()) -> MatrixPath:
    """A file that exists goes before any other meaning of a colon or of brackets."""
    if os.path.exists(folder / text):
        return MatrixPath(folder / text)
    if match := re.fullmatch(r"(.*[^\]])\[(-?\d+)\]", text):
        return parse_path(match[1], folder)._replace(slice=int(match[2]))
    for colon in reversed(list(re.finditer(":", text))):
        if os.path.isfile(file := folder / text[: colon.start()]):
            return MatrixPath(file, text[colon.end() :].strip("/"))
    if match := re.fullmatch(r"(.*\.(?:mat|npz|h5|hdf5)):([^/]*)", text, re.IGNORECASE):
        return MatrixPath(folder / match[1], match[2])
    return MatrixPath(folder / text)


@contextlib.contextmanager
def naming(name: object) -> Iterator[None]:
    """Starts the message of a refusal with a file's name."""
    try:
        yield
    except InvalidArgument as error:
        if not str(error).startswith(str(name)):
            error.args = (f"{name}: {error}",)
        raise


@contextlib.contextmanager
def decoding() -> Iterator[None]:
    """For calls of NumPy, SciPy and h5py, which meet a damaged file with any kind of exception."""
    try:
        yield
    except (InvalidArgument, ImportError, MemoryError):
        raise
    except Exception as error:
        raise BadFile(
            f"it is damaged or truncated, or its header promises more than it holds ({error})"
        ) from error
