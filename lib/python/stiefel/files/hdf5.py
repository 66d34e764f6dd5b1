"""The variables of HDF5 files: plain ones, libROM's, Octave's, and MATLAB's version 7.3."""

import fcntl
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from .archives import Archive, Variable, sparse_variable
from .paths import BadFile
from .writing import Format


def _open(file: Path) -> Any:
    """HDF5's own locking fails on mounts that have no locks."""
    with file.open("rb") as stream:
        try:
            fcntl.flock(stream, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            raise BadFile("it is locked by a program that writes it; close it there") from None
        except OSError:
            pass
    return h5py.File(file, "r", locking=False)


def _read(dataset: Any, index: Any = ()) -> Any:
    """HDF5 gives zeros in place of data that it does not have."""
    if dataset.is_virtual:
        own = Path(dataset.file.filename)
        for name in {source.file_name for source in dataset.virtual_sources()}:
            if not any(
                f.exists() for f in (own.parent / name, own.parent / Path(name).name, Path(name))
            ):
                raise BadFile(f"a source of its virtual dataset is missing: {name}")
    elif dataset.size and not dataset.external and not dataset.id.get_storage_size():
        raise BadFile("it promises a dataset that was never written")
    try:
        data = dataset[index]
    except OSError:
        properties = dataset.id.get_create_plist()
        for code, *_ in map(properties.get_filter, range(properties.get_nfilters())):
            if not h5py.h5z.filter_avail(code):
                raise BadFile(f"it needs HDF5's filter {code}; set HDF5_PLUGIN_PATH") from None
        raise
    return data["real"] + 1j * data["imag"] if dataset.dtype.names else data


def _holds_numbers(item: Any) -> bool:
    if not isinstance(item, h5py.Dataset) or item.shape is None:
        return False
    return bool(item.dtype.kind in "fiubc" or item.dtype.names == ("real", "imag"))


def _datasets(
    group: Any, prefix: str, above: list[Any], linked: bool
) -> Iterator[tuple[bool, str, Any]]:
    """Each dataset or broken link, after whether a soft or external link leads to it, and its name."""
    for key in group:
        item, link = group.get(key), group.get(key, getlink=True)
        is_link = linked or not isinstance(link, h5py.HardLink)
        if isinstance(item, h5py.Dataset):
            yield is_link, prefix + key, item
        elif item is None and isinstance(link, h5py.ExternalLink):
            yield is_link, prefix + key, link
        elif isinstance(item, h5py.Group) and item not in above:
            yield from _datasets(item, f"{prefix}{key}/", [*above, item], is_link)


def _plain_variable(root: Any, name: str, dataset: Any) -> Variable:
    """libROM stores a matrix as a vector NAME beside NAME_num_rows and NAME_num_cols.

    The vector `data` has num_rows and num_cols, and older versions end all three names in a number.
    """
    if not _holds_numbers(dataset):
        return Variable(missing_file=getattr(dataset, "filename", ""))
    is_bare = name.split("/")[-1] == "data"
    end, template = ("data$", "num_{}") if is_bare else (r"(_\d+)?$", r"_num_{}\1")
    names = (re.sub(end, template.format(side), name, count=1) for side in ("rows", "cols"))
    sizes = [root.get(other) for other in names] if dataset.ndim == 1 else [None]
    if all(_holds_numbers(size) and size.size == 1 for size in sizes):
        shape = tuple(int(size[()].item()) for size in sizes)
        return Variable(shape, lambda _: _read(dataset).reshape(shape))
    return Variable(dataset.shape, lambda index: _read(dataset, index))


def open_hdf5(file: Path) -> Archive:
    root = _open(file)
    if any("OCTAVE_NEW_FORMAT" in item.attrs for item in root.values() if item):
        return Archive(
            {name: _octave_variable(group) for name, group in root.items()}, Format(".mat")
        )
    variables, seen = {}, set()
    for _, name, dataset in sorted(_datasets(root, "", [root], False), key=lambda found: found[0]):
        variables[name] = _plain_variable(root, name, dataset)._replace(is_link=dataset in seen)
        seen.add(dataset)
    return Archive(variables)


def _matlab_variable(item: Any) -> Variable:
    """Objects and text are datasets of numbers too: only their attributes tell them apart."""
    kind = np.bytes_(item.attrs.get("MATLAB_class", "double")).decode()
    if not re.fullmatch(r"double|single|logical|u?int\d+", kind):
        return Variable()
    if "MATLAB_sparse" in item.attrs:
        import scipy.sparse

        shape = (int(item.attrs["MATLAB_sparse"]), item["jc"].size - 1)
        parts = (_read(item[key]).ravel() if key in item else [] for key in ("data", "ir", "jc"))
        return sparse_variable(shape, lambda: scipy.sparse.csc_matrix(tuple(parts), shape))
    if not _holds_numbers(item):
        return Variable()
    # An empty array stores its sizes in place of its entries.
    shape = (0, 0) if item.attrs.get("MATLAB_empty") else item.shape[::-1]
    return Variable(shape, lambda index: _read(item, index[::-1]).T)


def _octave_variable(group: Any) -> Variable:
    """Its value is stored transposed, as in MATLAB."""
    is_full = re.fullmatch(rb"(float |u?int\d+ )?(complex )?(matrix|scalar)", group["type"][()])
    return _matlab_variable(group["value"]) if is_full else Variable()


def open_mat73(file: Path) -> Archive:
    items = _open(file).items()
    variables = {name: _matlab_variable(item) for name, item in items if name[0] != "#"}
    return Archive(variables, Format(".mat", version_73=True))
