"""Matrix Market. Before version 1.12, SciPy's mmread takes ten times as long as NumPy's loadtxt."""

import functools
from pathlib import Path
from typing import Any

import numpy as np

from .paths import BadFile
from .text import number

_NUMBERS = {"real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2, "pattern": 0}
_SYMMETRIES = ("general", "symmetric", "hermitian", "skew-symmetric")


def read_market(file: Path) -> Any:
    """A NumPy array, or a SciPy sparse matrix."""
    import scipy.sparse

    with file.open(encoding="utf-8-sig", errors="replace") as stream:
        _, _, layout, field, symmetry = (stream.readline().lower().split() + [""] * 5)[:5]
        if not (
            layout in ("array", "coordinate") and field in _NUMBERS and symmetry in _SYMMETRIES
        ):
            raise BadFile("line 1 must be like '%%MatrixMarket matrix array real general'")
        lines = enumerate((line.partition("%")[0].split() for line in stream), 2)
        start, sizes = next((k, words) for k, words in lines if words)
    load = functools.partial(np.loadtxt, file, comments="%", skiprows=start, ndmin=2)
    try:
        records: Any = load(encoding="latin-1")
    except ValueError:  # It may hold Fortran's exponents. What is no number becomes NaN.
        records = load(encoding="latin-1", converters=number)
    rows, columns, *count = map(int, sizes)
    is_sparse, is_skew = layout == "coordinate", symmetry == "skew-symmetric"
    # A skew array may list its diagonal or not.
    gap = int(is_skew and len(records) < rows * (rows + 1) // 2)
    full = rows * columns if symmetry == "general" else rows * (rows + 1) // 2 - gap * rows
    promised = (count[0] if is_sparse else full, 2 * is_sparse + _NUMBERS[field])
    if records.size != promised[0] * promised[1] or len(records) != promised[0]:
        raise BadFile(
            f"its sizes promise {promised[0]} lines of {promised[1]} numbers, but it has "
            f"{len(records)} of {records.shape[1]}; it is truncated or damaged"
        )
    records = records.reshape(promised)
    values = records[:, -1] if _NUMBERS[field] else np.ones(len(records))
    values = records[:, -2] + 1j * values if field == "complex" else values
    if is_sparse:
        i, j = (places := records[:, :2].astype(np.int64) - 1).T
        if (places + 1 != records[:, :2]).any() or (
            (places < 0) | (places >= [rows, columns])
        ).any():
            raise BadFile(f"its indices must be whole numbers from 1 to {rows} and to {columns}")
    elif symmetry == "general":
        return values.reshape(columns, rows).T
    else:
        j, i = np.triu_indices(rows, gap)
    if symmetry != "general":
        mirrored = values.conj() if symmetry == "hermitian" else -values if is_skew else values
        if (i < j).any() and (i > j).any():
            raise BadFile("a symmetric file lists one triangle, but this has both; write 'general'")
        if (mirrored != values)[i == j].any() and np.isfinite(values).all():
            raise BadFile(f"its diagonal is not that of a {symmetry} matrix; write 'general'")
        off = i != j
        i, j, values = (np.append(a, b[off]) for a, b in [(i, j), (j, i), (values, mirrored)])
    return scipy.sparse.coo_matrix((values, (i, j)), (rows, columns))
