"""Tells data from labels that are numbers too, such as the header and the index of pandas."""

import contextlib
import csv
import enum
import itertools
from collections.abc import Callable

import numpy as np

from .._geometry import Array
from .paths import Ambiguous, BadFile
from .text import Table, find_delimiter, read_table, without_comments

# How well a matrix suits its use, from 0 to 1, as by its shape or by being orthonormal.
Fits = Callable[[Array], float]


class _Labels(enum.IntEnum):
    """How much a row or column looks like labels."""

    NO = 0
    POSSIBLY = 1  # taken as labels only if nothing else fits
    PERHAPS = 2  # ambiguous if both readings fit
    SURELY = 3  # taken as data only if nothing else fits


def _look_of(line: Array, rest: Array, is_spelled_apart: bool = False) -> _Labels:
    steps, is_whole = np.diff(line), (line == np.round(line)).all()
    if not (steps > 0).all():
        # Node numbers may come in any order and repeat. Two values are more likely a step function.
        are_numbers = is_whole and len(set(line)) > 2 and (is_spelled_apart or (rest % 1).any())
        return _Labels.PERHAPS if are_numbers else _Labels.NO
    counts = is_whole and (steps == 1).all() and (len(line) > 2 or line[0] in (0, 1))
    if counts and len(line) + is_spelled_apart > 2:
        return _Labels.SURELY
    if counts or (is_whole and len(line) > 1):
        return _Labels.PERHAPS if len(line) > 2 or is_spelled_apart else _Labels.POSSIBLY
    # Evenly spaced, as times and coordinates are, to the digits with which they are printed.
    is_even = len(line) > 3 and np.ptp(steps) <= 1e-5 * abs(line).max()
    return _Labels.PERHAPS if is_even else _Labels.NO


def _readings(table: Table) -> dict[tuple[int, int], _Labels]:
    """The ways to drop the first row and column, each with the look of its weaker part."""
    values, spelled = table.values, table.is_integer
    may_drop_row = not table.has_header and len(values) > 1
    may_drop_column = not table.has_row_labels and min(values.shape) > 1
    readings = {}
    for r, c in itertools.product(range(1 + may_drop_row), range(1 + may_drop_column)):
        are_floats = not spelled[r:, c:].any()
        row = _look_of(values[0, c:], values[1:, c:], are_floats and bool(spelled[0, c:].all()))
        column = _look_of(values[r:, 0], values[r:, 1:], are_floats and bool(spelled[r:, 0].all()))
        if look := min([row] * r + [column] * c, default=_Labels.SURELY):
            readings[r, c] = look
    return readings


def _rises(line: Array) -> bool:
    return len(line) > 3 and bool((np.diff(line) > 0).all())


def _stands_apart(lines: Array) -> bool:
    """Whether the first line differs from the next ones, as times do from the data below them."""
    steps = np.linalg.norm(np.diff(lines[:10], axis=0), axis=1)
    return len(steps) > 1 and (not _rises(lines[1]) or bool(steps[0] > 4 * steps[1:].max()))


def may_be_labels(place: str) -> Ambiguous:
    return Ambiguous(
        f"{place} may be data, or labels such as a header, an index or coordinates; remove "
        "the labels (in pandas, header=False, index=False), or save the matrix as .npy"
    )


def _without_labels(table: Table, fits: Fits) -> Table:
    values, readings = table.values, _readings(table)
    scores = {(r, c): len(readings) == 1 or fits(values[r:, c:]) for r, c in readings}
    fitting = [drop for drop, score in scores.items() if 0 < score == max(scores.values())]
    # If nothing fits, the caller says what is wrong, and should not blame a line that counts.
    sure = [drop for drop in fitting or readings if readings[drop] == _Labels.SURELY]
    r, c = max(sure, key=sum) if sure else fitting[0]
    for other in fitting:
        if other != (r, c) and readings[other] == _Labels.PERHAPS and sum(other) >= r + c:
            raise may_be_labels(f"line {table.first_line}" if other[0] > r else "the first column")
    kept, has_header, has_labels = values[r:, c:], r or table.has_header, c or table.has_row_labels
    first, rest = kept[:, 0], kept[:, 1:]
    if (
        has_labels
        and rest.size
        and _look_of(first, rest) >= _Labels.PERHAPS
        and fits(rest) >= fits(kept) > 0
    ):
        raise may_be_labels("the second column")
    has_pair = rest.shape[1] > 1 and np.ptp(kept[:, :2], axis=0).all()
    suspects = {"all": kept} | ({"pair of columns is also": kept[:, :2]} if has_pair else {})
    for name, lines, is_labelled in ("line", kept, has_header), ("column", kept.T, has_labels):
        if not is_labelled and _rises(lines[0]):
            suspects[f"{name} is also"] = lines[0]
            if _stands_apart(lines):
                suspects[f"{name} increases, unlike the data beside it, as it does"] = np.ones(0)
    marks = frozenset((name, hash(part.tobytes())) for name, part in suspects.items())
    notes = [f"skipped line {table.first_line}, which labels the columns"] * r
    notes += ["skipped the first column, which labels the rows"] * c
    return table._replace(values=kept, notes=table.notes + notes, marks=marks)


def read_text_matrix(lines: list[str], fits: Fits) -> Table:
    """Where the text can be read in several ways, the one that fits."""
    lines = without_comments(lines)
    delimiter, column = find_delimiter(lines), None
    # One column with decimal commas looks like two columns of whole numbers.
    if delimiter == "," and not any("." in line for line in lines):
        with contextlib.suppress(BadFile, csv.Error):
            found = _without_labels(read_table(lines, ";"), fits)
            found.notes.append("read as one column with decimal commas")
            column = found if fits(found.values) == 1 else None
    try:
        table = _without_labels(read_table(lines, delimiter), fits)
    except BadFile:
        if column is None:
            raise
        return column
    if column is not None and fits(table.values) == 1:
        raise Ambiguous(
            "it may be two columns of integers, or one with decimal commas; write decimal points"
        )
    return table if column is None else column
