"""Tables of numbers as NumPy, MATLAB, R, Fortran, pandas and spreadsheets write them."""

import array
import csv
import itertools
import json
import math
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._geometry import Array
from .paths import BadFile

# In order of precedence, since "0,5;0,3" has decimal commas. A space stands for any run of blanks.
DELIMITERS = ";\t,| "
CELL_ERROR = r"#(?:N/A|DIV/0!|NUM!|VALUE!|REF!|NAME\?)"
_COMMENT = re.compile(rf'"[^"]*"|(?<!\S)(?!{CELL_ERROR})(#|%|//)')
_MISSING = re.compile(rf"|NA|<NA>|{CELL_ERROR}")
_COMPLEX = re.compile(r"\([-+.\d]([^)]*|.*,.*)|\(?[-+.\d].*[ij]\)?")
_LINES_THAT_DECIDE = 50


class Table(NamedTuple):
    """The numbers of a file. Its first row and column may still be labels."""

    values: Array
    first_line: int
    has_header: bool
    has_row_labels: bool
    is_integer: Array  # whether a cell is spelled as one, for the first rows and the last
    delimiter: str
    decimal_comma: bool
    notes: list[str]
    # Hashes of "all", and of the parts that may be times or coordinates if other files have them too.
    marks: frozenset[tuple[str, int]] = frozenset()


def read_lines(file: Path) -> list[str]:
    data = file.read_bytes()
    text = data.decode(json.detect_encoding(data), "surrogateescape")
    if "\0" in text:
        raise BadFile("it is binary data, not text")
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


def number(cell: str) -> float | None:
    """Also reads a decimal comma, a typographic minus, and Fortran's 1.0D+00 and 0.5-100."""
    text = cell.replace("\N{MINUS SIGN}", "-").replace(",", ".").lower().replace("d", "e")
    try:
        return None if "_" in text else float(re.sub(r"(\.\d+)([+-]\d{3})$", r"\1e\2", text))
    except ValueError:
        return None


def is_integer(cell: str) -> bool:
    return re.fullmatch(r"[-+]?[0-9]+", cell) is not None


def rows_of(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The number and the cells of each line that is not blank, without empty cells at its end."""
    tidy = (line.replace("\t", " ").strip() for line in lines) if delimiter == " " else lines
    reader = csv.reader(tidy, delimiter=delimiter, skipinitialspace=True)
    for cells in filter(None, reader):
        cells = list(map(str.strip, cells))
        if cells != [""]:
            while cells and not cells[-1]:
                cells.pop()
            yield reader.line_num, cells


def _splits_into_numbers(line: str, delimiter: str) -> bool:
    """Whether the line starts with numbers, apart from a label in its first cell."""
    first, *rest = line.replace('"', "").split(delimiter.strip(" ") or None, 10)[:10] or [""]
    words = first.split()
    if not rest or (len(words) > 1 and all(number(word) is not None for word in words)):
        return False
    cells = [cell.strip() for cell in rest if cell.strip()] or [first]
    return all(number(cell) is not None for cell in cells)


def _without_comment(line: str) -> str:
    """The marks in "node #1,0.5" and "10 %,0.5" belong to labels."""
    for mark in _COMMENT.finditer(line):
        if not mark[1]:
            continue
        before, end = line[: mark.start()].split(), re.search("[,;\t|]", line)
        if not (
            before
            and end
            and end.start() > mark.start()
            and (number(before[0]) is None or end.start() == mark.end())
            and _splits_into_numbers(_without_comment(line[end.start() :]), end[0])
        ):
            return line[: mark.start()]
    return line


def without_comments(lines: list[str]) -> list[str]:
    """Refuses Octave's text format unless it holds one full matrix, which only its comments tell."""
    names = [k for k, line in enumerate(lines) if line.startswith("# name: ")]
    for k, line in enumerate(lines if names else []):
        if re.match("# (ndims: |type: .*(complex|sparse|diagonal|permutation))", line) or (
            line.startswith("# type: ") and k > names[0] + 1
        ):
            raise BadFile(f"line {k + 1}: Octave's text must be one full real matrix; use save -v7")
    return [_without_comment(x) if "#" in x or "%" in x or "//" in x else x for x in lines]


def find_delimiter(lines: list[str]) -> str:
    """That which splits the most lines into numbers, or else one that the last line holds."""
    votes = (next((d for d in DELIMITERS if _splits_into_numbers(x, d)), "") for x in lines[:1000])
    counts = Counter(itertools.islice(filter(None, votes), _LINES_THAT_DECIDE))
    last = next(filter(None, map(str.strip, reversed(lines))), "")
    return max(DELIMITERS, key=lambda d: (counts[d], d in last + " "))


def _is_label(cell: str) -> bool:
    """A mistyped number such as 0.5x must not pass for one."""
    return not (_MISSING.fullmatch(cell) or re.match(r"[-+.(]*\d", cell)) and number(cell) is None


def _is_heading(cells: list[str], below: list[str], above: list[str]) -> bool:
    """Whether a line is a title or names the columns, as pandas does with ",0,1,2"."""
    first, *rest = map(number, cells)
    numbers = [x for x in rest if x is not None]
    if any(map(_is_label, cells[1:])):
        return first is None and 2 * len(numbers) <= len(cells)
    if first is not None:
        counts = first in (0, 1) and rest == [first + k for k in range(1, len(cells))]
        return counts and len(below) == len(cells) + 1 and not re.search("[.,]", below[0])
    if not numbers:
        return _is_label(cells[0])
    rises = numbers == sorted(set(numbers)) and (len(numbers) > 1 or cells[1] in ("0", "1"))
    if any(x % 1 for x in numbers):  # These may be a row of data that lacks its first number.
        is_above_data = bool(below) and (number(below[0]) or 0) % 1 != 0
        rises &= len(above) != len(cells) and (len(numbers) > 3 or not is_above_data)
    if not cells[0]:
        return rises
    is_alone = bool(below) and _is_label(cells[0]) and number(below[0]) is not None
    return is_alone and (rises or len(below) != len(cells))


def _entry(cell: str, line: int, column: int) -> float:
    value = number(cell)
    if value is not None and math.isfinite(value):
        return value
    if _MISSING.fullmatch(cell):
        why = "the value is missing (NaN); fill it in, or compute the matrix again"
    elif value is not None:
        why = f"{cell!r} is not finite (NaN or infinity); compute the matrix again"
    elif _COMPLEX.fullmatch(cell):
        why = f"{cell[:40]!r}: complex numbers are not read from text; use .npy, .mat or .mtx"
    else:
        why = f"{cell[:40]!r} is not a number; correct it, or remove its line or its column"
    raise BadFile(f"line {line}: column {column}: {why}")


def _entries(cells: list[str], line: int, first: int) -> list[float]:
    try:
        if math.isfinite(sum(values := list(map(float, cells[first:])))):
            return values
    except ValueError:
        pass
    return [_entry(cells[j], line, j + 1) for j in range(first, len(cells))]


def read_table(lines: list[str], delimiter: str) -> Table:
    """Skips the titles, headers and row labels that cannot be anything else."""
    rows = rows_of(lines, delimiter)
    head: list[tuple[int, list[str]]] = []
    header: list[str] = []
    notes = []
    for line, cells in rows:
        head += [(line, cells)] if head or cells else []
        is_second = cells and len(head) > 1 and not any(row for _, row in head[1:-1])
        if is_second and _is_heading(head[0][1], cells, header):
            notes = [f"skipped the titles or header, which end at line {head[0][0]}"]
            header, head = head[0][1], head[-1:]
        if len(head) > _LINES_THAT_DECIDE:
            break
    filled = [cells for _, cells in head if cells]
    if not filled or _is_heading(filled[0], [], header):
        raise BadFile("it holds no numbers; expected one row of the matrix on each line")
    first_line, width = head[0][0], len(filled[0])
    has_header = len(header) == width
    if delimiter != " " and width < len(header) <= lines[first_line - 1].count(delimiter) + 1:
        raise BadFile(f"line {first_line}: column {width + 1} has a name, but its value is missing")
    is_text = [
        number(c) is None and not (_MISSING.fullmatch(c) or _COMPLEX.fullmatch(c))
        for c, *_ in filled
    ]
    under_corner = has_header and (not header[0] or all(number(c) is not None for c in header[1:]))
    labels = int(width > 1 and (under_corner or all(is_text)))
    notes += ["skipped the first column, which labels the rows"] * labels

    values = array.array("d")
    marks: set[str] = set()
    empty_line, last = 0, filled[0]
    for line, cells in itertools.chain(head, rows):
        if not cells:  # Spreadsheets pad with such rows, but pandas writes a row of NaN so too.
            empty_line = line
            continue
        notes += [f"skipped line {empty_line}, whose cells are empty"] if empty_line else []
        empty_line, last = 0, cells
        values.extend(_entries(cells, line, labels))
        if len(cells) != width:
            raise BadFile(
                f"line {line}: the row has {len(cells)} values, but line {first_line} has {width}: "
                "the file is ragged or truncated; give all rows one length, and start other lines with #"
            )
        marks.update(filter("".join(cells[labels:]).__contains__, ".,"))
        if len(marks) > 1:
            raise BadFile(f"line {line}: the file mixes decimal points and commas; use one of them")
    spelled = np.array([[is_integer(c) for c in cells[labels:]] for cells in [*filled, last]])
    matrix = np.frombuffer(values).reshape(-1, width - labels)
    return Table(
        matrix, first_line, has_header, bool(labels), spelled, delimiter, "," in marks, notes
    )
