"""Files and folders that appear whole or not at all."""

import contextlib
import ctypes
import errno
import fcntl
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any, BinaryIO

import numpy as np

from ._geometry import Array


def _remove(folder: Path) -> None:
    """The lock goes last, so that the next writer finds what a kill leaves here."""
    for part in folder / "new", folder:
        shutil.rmtree(part, ignore_errors=True)


@contextlib.contextmanager
def aside(parent: Path) -> Iterator[Path]:
    """An empty hidden folder. Its lock tells it from those that killed writers left, which go."""
    for lock in parent.glob(".stiefel-save-*/lock"):
        with contextlib.suppress(OSError), lock.open("a") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            _remove(lock.parent)
    folder = Path(tempfile.mkdtemp(prefix=".stiefel-save-", dir=parent))
    try:
        with (folder / "held").open("a") as file:
            with contextlib.suppress(OSError):  # Without locks, it is never taken for abandoned.
                fcntl.flock(file, fcntl.LOCK_EX)
                (folder / "held").rename(folder / "lock")
            (folder / "new").mkdir()
            yield folder / "new"
    finally:
        _remove(folder)


def write_npy(file: BinaryIO, array: Array) -> None:
    """Given a real file, NumPy writes through C's stdio, and misses an error in the last bytes."""
    stream: Any = SimpleNamespace(write=file.write)
    np.save(stream, array)


def sync(*paths: Path) -> None:
    """Waits until these files or folders are on the disk."""
    for path in paths:
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # Some file systems cannot.
                raise
        finally:
            os.close(descriptor)


def _exchange(a: Path, b: Path) -> bool:
    """False where the system or the file system cannot do that in one step."""
    at_fdcwd, rename_exchange = -100, 2
    rename = getattr(ctypes.CDLL(None), "renameat2", None)
    return rename is not None and not rename(
        at_fdcwd, bytes(a), at_fdcwd, bytes(b), rename_exchange
    )


def replace_folder(folder: Path, new: Path) -> None:
    """Puts `new` in the place of `folder`, whose earlier contents end up in `new`."""
    sync(*new.iterdir(), new)
    if not folder.exists():
        new.rename(folder)
    elif not _exchange(new, folder):
        # Under a name that no cleaning removes, in case the process is killed between the steps.
        earlier = folder.rename(folder.with_name(folder.name + ".replaced"))
        try:
            new.rename(folder)
        finally:
            earlier.rename(new if folder.exists() else folder)
    sync(folder.parent)
