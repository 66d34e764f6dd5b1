"""Puts results into place without losing any file of the user's."""

import contextlib
import csv
import io
import json
import os
import re
import shutil
import zlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO

from .._errors import InvalidArgument
from .._writing import aside, sync
from ..files.writing import Format, number_text, write_matrix

# Each program lists the files that it wrote in a record of its own.
RECORD, EXAMPLE = ".stiefel-results.json", ".stiefel-example.json"
MARKER = "INCOMPLETE.txt"
_FINGERPRINT_BYTES = 1 << 20


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InvalidArgument(f"cannot write {path}: {error.strerror or error}") from None


def _identity(file: Path) -> object:
    # new/../U.npy does not exist yet, but will be U.npy once the folder has been made.
    for name in str(file), os.path.abspath(file):
        with contextlib.suppress(OSError):
            return (status := os.stat(name)).st_dev, status.st_ino
    return file


def _inputs_among(files: Iterable[Path], inputs: Iterable[Path]) -> list[Path]:
    """Under any name or link."""
    read = set(map(_identity, inputs))
    return [file for file in files if _identity(file) in read]


def require_no_input(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    for file in _inputs_among(outputs, inputs):
        raise InvalidArgument(f"writing {file} would overwrite the input; choose another --out")


def write_file(file: Path, values: Any, form: Format) -> None:
    """One matrix, whole or not at all."""
    with writing(file):
        if file.exists() and not file.is_file():  # such as /dev/stdout
            with file.open("wb") as stream:
                return write_matrix(stream, values, form)
        target = Path(os.path.realpath(file))
        target.parent.mkdir(parents=True, exist_ok=True)
        with aside(target.parent) as folder:
            with (new := folder / "result").open("wb") as stream:
                write_matrix(stream, values, form)
            if target.exists():
                shutil.copymode(target, new)
                sync(new)
            new.replace(target)


def csv_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    def cell(x: Any) -> str:
        if x is None or isinstance(x, str):
            return x or ""
        return str(x).lower() if isinstance(x, bool) else number_text(x)

    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(map(cell, row) for row in rows)
    return text.getvalue().encode(errors="surrogateescape")


def _fingerprint(file: Path) -> str:
    """The size and a checksum of both ends, which is quick for any size. Empty for no file."""
    if file.is_symlink() or not file.is_file():
        return ""
    with file.open("rb") as stream:
        start, size = stream.read(_FINGERPRINT_BYTES), stream.seek(0, os.SEEK_END)
        stream.seek(max(len(start), size - _FINGERPRINT_BYTES))
        return f"{size}:{zlib.crc32(start + stream.read()):08x}"


def _indexed_results(index: Path) -> set[str]:
    """Releases up to 1.2 wrote no record, but their index names their results."""
    text = index.read_text("latin-1") if index.is_file() else ""
    names = re.findall(r"(?<=,)[a-z]+\d*_\d{3,}\.\w+", text)
    is_ours = "orthonormality_defect" in text.partition("\n")[0]
    return {x for x in [index.name, *names] if is_ours and index.with_name(x).is_file()}


def _earlier_results(folder: Path, record: str) -> set[str]:
    """The files that an earlier run wrote, and that nobody has changed since."""
    if not (folder / record).exists():
        return _indexed_results(folder / "index.csv") if record == RECORD else set()
    with contextlib.suppress(ValueError, TypeError, RecursionError):
        pairs, names = json.loads((folder / record).read_bytes()), set(os.listdir(folder))
        return {
            name for name, mark in pairs if name in names and _fingerprint(folder / name) == mark
        }
    return set()


class ResultFolder:
    """The files of one run. They are written aside, and `commit` moves them into place."""

    def __init__(self, folder: Path, new: Path, record: str) -> None:
        self.path, self._new, self._record_name = folder, new, record
        self._earlier = _earlier_results(folder, record)

    def require_free(self, name: str) -> None:
        if os.path.lexists(file := self.path / name) and name not in self._earlier:
            raise InvalidArgument(
                f"{file} was not written by an earlier run, or has changed since; move it away, "
                "or choose another --out"
            )

    @contextlib.contextmanager
    def open(self, name: str) -> Iterator[BinaryIO]:
        self.require_free(name)
        with writing(self.path / name), (self._new / name).open("wb") as file:
            yield file

    def add_bytes(self, name: str, data: bytes) -> None:
        with self.open(name) as file:
            file.write(data)

    def add_matrix(self, stem: str, values: Any, form: Format) -> str:
        with self.open(stem + form.extension) as file:
            write_matrix(file, values, form)
        return stem + form.extension

    def _record(self, *files: Path) -> None:
        (self._new / self._record_name).write_text(
            json.dumps([(f.name, _fingerprint(f)) for f in files])
        )
        sync(self._new / self._record_name)
        (self._new / self._record_name).replace(self.path / self._record_name)

    def commit(self, inputs: Collection[Path]) -> None:
        """Earlier results go, unless this run has read them. After a kill, a second run goes on."""
        self._earlier = _earlier_results(self.path, self._record_name)
        new = sorted(self._new.iterdir())
        old = [self.path / name for name in sorted(self._earlier)]
        kept = _inputs_among(old, inputs) if old else []
        require_no_input([self.path / file.name for file in new], kept)
        for file in new:
            self.require_free(file.name)
        with writing(self.path):
            sync(*new if old else [])
            (self._new / MARKER).write_text(
                "A run was stopped while its results moved here. Run it again.\n"
            )
            self._record(*old, *new, self._new / MARKER)
            (self._new / MARKER).replace(self.path / MARKER)
            # No index may vouch for a mixture: the old one goes first, and the new one comes last.
            for file in sorted(
                {*old} - {*kept, self.path / MARKER}, key=lambda f: f.name != "index.csv"
            ):
                file.unlink()
            for file in sorted(new, key=lambda f: f.name == "index.csv"):
                file.replace(self.path / file.name)
            (self.path / MARKER).unlink()
            self._record(*kept, *(self.path / file.name for file in new))


@contextlib.contextmanager
def result_folder(
    folder: Path, record: str, inputs: Collection[Path] = ()
) -> Iterator[ResultFolder]:
    """If the block fails, the folder stays as it was. The block may add to the inputs."""
    missing = [parent for parent in (folder, *folder.parents) if not os.path.exists(parent)]
    try:
        with contextlib.ExitStack() as stack:
            with writing(folder):
                folder.mkdir(parents=True, exist_ok=True)
                results = ResultFolder(folder, stack.enter_context(aside(folder)), record)
            results.require_free(MARKER)
            yield results
            results.commit(inputs)
    finally:
        for parent in missing:
            with contextlib.suppress(OSError):
                parent.rmdir()
