"""Which matrix belongs to which parameter: from a CSV list, or from one file that holds both."""

import dataclasses
import math
import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._geometry import Array
from . import stacks
from .bases import dense
from .paths import BadFile, MatrixPath, decoding, naming, parse_path
from .reader import Reader
from .text import CELL_ERROR, DELIMITERS, is_integer, number, read_lines, rows_of
from .writing import number_text

# The columns of index.csv. A list may hold them too, so that an index can serve as a list.
QUALITY_COLUMNS = ["orthonormality_defect", "margin", "extrapolated", "error_estimate"]
RESULT_COLUMN = re.compile(
    "|".join([*QUALITY_COLUMNS, r"projected\d*|(eigen)?values|right|vectors|(field|values)_error"])
)


def parameter(text: str) -> float | None:
    """A finite number. Integers stay exact, since doubles cannot hold times in nanoseconds."""
    value = number(text)
    if value is None or not math.isfinite(value):
        return None
    return int(text) if is_integer(text) and abs(value) < 2**63 else value


def describe(names: Sequence[str], values: Iterable[Any]) -> str:
    """As in "t = 0.5, load = 2"."""
    return ", ".join(f"{name} = {number_text(x)}" for name, x in zip(names, values))


@dataclasses.dataclass
class SampleList:
    """Without parameters, `names` is empty and the nodes count the samples."""

    file: Path
    names: list[str]
    nodes: Array  # a row for each sample
    paths: list[list[MatrixPath]]  # each sample's basis, and then its derivatives if it has them
    weights: list[float] | None = None

    def describe(self, k: int) -> str:
        place = f" ({describe(self.names, self.nodes[k])})" if self.names else ""
        return f"{self.paths[k][0]}{place}"

    def files(self) -> list[Path]:
        return [self.file, *(path.file for paths in self.paths for path in paths)]


def _read_stack(reader: Reader, path: MatrixPath, needs_parameters: bool) -> SampleList:
    if not needs_parameters:
        slices = reader.slices(path)
        return SampleList(path.file, [], np.arange(len(slices))[:, None], [[s] for s in slices])
    archive, members = reader.members(path)
    variables = [archive.variables[name] for name in stacks.parameter_names(archive, members)]
    parts = [dense(v.read(()), path) if v.read else np.array(np.nan) for v in variables]
    nodes = np.array([part.ravel() for part in parts]) if len(parts) > 1 else parts[0].squeeze()
    if nodes.ndim > 2 or np.iscomplexobj(nodes) or not np.isfinite(nodes).all():
        raise BadFile("its variable t must hold finite real numbers, in a row for each sample")
    nodes = nodes if nodes.ndim == 2 else nodes.reshape(-1, 1)
    nodes = nodes.astype(np.int64 if nodes.dtype.kind in "iu" else float)
    slices = reader.slices(path, None if len(parts) > 1 else nodes)
    names = ["t"] if nodes.shape[1] == 1 else [f"t{j + 1}" for j in range(nodes.shape[1])]
    return SampleList(path.file, names, nodes, [[s] for s in slices])


def _read_rows(file: Path) -> tuple[list[str], dict[str, dict[str, str]]]:
    """The header, and the cells by column at each place FILE:LINE. Titles above are skipped."""
    lines = ["" if re.match(rf"\s*(?!{CELL_ERROR})#", line) else line for line in read_lines(file)]
    declared = re.match('"?sep=(.)', lines[0], re.IGNORECASE)
    for start, line in enumerate(lines):
        bare = re.sub('"[^"]*"', "x", line).strip()
        delimiter = declared[1] if declared else next((d for d in DELIMITERS if d in bare), ",")
        header = [cell for _, cells in rows_of([line], delimiter) for cell in cells]
        if "file" in map(str.lower, header) and (delimiter != " " or "t" in header):
            break
    else:
        raise BadFile(
            "the first line must name the columns t,file; save a stack from Octave with -v7"
        )
    if twice := [name for name in header if name and header.count(name) > 1]:
        raise BadFile(f"{file}:{start + 1}: the column {twice[0]!r} stands twice")
    rows = {}
    marks: dict[str, str] = {}
    for line_number, cells in rows_of([""] * (start + 1) + lines[start + 1 :], delimiter):
        place = f"{file}:{line_number}"
        if len(cells) > len(header):
            raise BadFile(f"{place}: the row has {len(cells)} fields, but the header {len(header)}")
        if cells:
            rows[place] = dict(zip(header, cells + [""] * len(header)))
        for name, cell in zip(header, cells):
            if (mark := re.search("[.,]", cell)) and number(cell) is not None:
                marks.setdefault(mark[0], f"{place}: {name} is {cell!r}")
    if len(marks) > 1:  # Beside 0,5 a typed 1.250 may well mean 1250.
        raise BadFile(
            f"{marks['.']}, but {marks[',']}; use one decimal mark, and none for thousands"
        )
    return header, rows


def _number_at(place: str, row: dict[str, str], column: str) -> float:
    if (value := parameter(row[column])) is None:
        raise BadFile(
            f"{place}: {column} is {row[column][:40]!r}, which is not a number, or not finite"
        )
    return value


def _path_at(reader: Reader, place: str, text: str, folder: Path) -> MatrixPath:
    if not text:
        raise BadFile(f"{place}: the file is missing; name it, or remove the line")
    if os.path.exists((path := parse_path(text, folder)).file):
        return path
    if not os.path.exists((here := parse_path(text)).file):
        raise BadFile(
            f"{place}: there is no file {path.file}; paths start at the list's folder, and use / "
            "between folders"
        )
    reader.note_on(place)(f"{text} is not beside the list, so it is read from the working folder")
    return here


def _read_csv(
    reader: Reader, file: Path, warn: Callable[[str], None]
) -> tuple[SampleList, list[str]]:
    with naming(file), decoding():
        header, rows = _read_rows(file)
    # pandas and R write their row numbers under an empty name.
    is_index = QUALITY_COLUMNS[0] in header
    columns = [
        c
        for c in header
        if not re.fullmatch(r"|Unnamed: \d+", c) and not (is_index and RESULT_COLUMN.fullmatch(c))
    ]
    spelled = {column.lower(): column for column in reversed(columns)}
    names = [
        c
        for c in columns
        if c.lower() not in ("file", "weight", "derivative")
        and (c.lower() == "t" or any(number(row[c]) is not None for row in rows.values()))
    ]
    wanted = [f"derivative_{name.lower()}" for name in names]
    wanted = ["derivative"] if len(names) == 1 and "derivative" in spelled else wanted
    slopes = [spelled[name] for name in wanted] if set(wanted) <= set(spelled) else []
    for column in columns:
        if column not in (spelled["file"], spelled.get("weight"), *names, *slopes):
            warn(
                f"{file}: ignored the column {column!r}; the others are file, weight, numbers, and "
                "derivative or a derivative_NAME for each parameter NAME"
            )
    nodes = [
        [_number_at(*item, name) for name in names] or [k] for k, item in enumerate(rows.items())
    ]
    names = ["t" if name == "T" and "t" not in names else name for name in names]
    found = SampleList(file, names, np.array(nodes), [])
    if found.nodes.tolist() != nodes:
        warn(
            f"{file}: beside fractions, integers past 2^53 are rounded; subtract a start from them"
        )
    if "weight" in spelled:
        found.weights = [_number_at(*item, spelled["weight"]) for item in rows.items()]
        if negative := [place for place, weight in zip(rows, found.weights) if weight < 0]:
            raise BadFile(f"{negative[0]}: a weight must not be negative")
    for place, row in rows.items():
        used = slopes if all(row[column] not in ("", "NA") for column in slopes) else []
        found.paths.append(
            [_path_at(reader, place, row[c], file.parent) for c in [spelled["file"], *used]]
        )
    _deal_out_stacks(reader, found)
    return found, list(rows)


def _deal_out_stacks(reader: Reader, found: SampleList) -> None:
    """A stack that several rows name gives each of them one slice."""
    uses = defaultdict(list)
    for k, paths in enumerate(found.paths):
        for j, path in enumerate(paths):
            uses[path].append((k, j))
    for path, places in uses.items():
        try:
            if len(places) == 1 or path.slice is not None or not reader.members(path):
                continue
        except BadFile:
            continue  # Reading it as a matrix tells whether anything is wrong with it.
        with naming(path):
            for (k, j), one in zip(
                places, reader.slices(path, found.nodes[[k for k, _ in places]])
            ):
                found.paths[k][j] = one


def read_samples(
    reader: Reader,
    name: str,
    warn: Callable[[str], None],
    needs_parameters: bool = True,
    may_repeat: bool = False,
) -> SampleList:
    """A CSV list, or a stack with its parameters in the variable t."""
    path = parse_path(name)
    if not path.file.is_fifo() and reader.archive(path):
        with naming(path), decoding():
            found = _read_stack(reader, path, needs_parameters)
        places = [name] * len(found.paths)
    else:
        found, places = _read_csv(reader, path.file, warn)
    if needs_parameters and not found.names:
        raise BadFile(f"{name}: the first line must name the columns t,file, but it has no t")
    if len(found.paths) < 2:
        raise BadFile(f"{name}: it lists {len(found.paths)} sample(s); at least two are needed")
    seen: dict[tuple[float, ...], int] = {}
    for k, node in enumerate([] if may_repeat else found.nodes.tolist()):
        if (earlier := seen.setdefault(tuple(node), k)) != k:
            raise BadFile(
                f"{places[k]}: {found.describe(k)} repeats the parameter value of "
                f"{found.paths[earlier][0]} at {places[earlier]}; remove one, or correct its value"
            )
    reader.files.update(found.files())
    return found
