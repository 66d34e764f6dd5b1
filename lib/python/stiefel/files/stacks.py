"""Which variable of a file is meant, and which of its matrices goes with which parameter."""

import math
import posixpath
import re
from collections.abc import Callable, Iterable

import numpy as np

from .._geometry import Array
from .archives import Archive, Variable
from .paths import BadFile, MatrixPath

_NOT_NUMBERS = (
    "text, records, structs and objects are not read; save an array, as from astype(float)"
)

# How well a variable suits its use; the best are chosen.
Score = Callable[[Variable], int]

# The hyphen in "U-1" joins, and that in "t=-1" or "t_-1" is a sign.
_NUMBER = re.compile(r"(?:(?<![^=_/])-)?\d+(?:\.\d+)?(?:e[-+]?\d+)?")


def _listed(names: Iterable[str]) -> str:
    shown = list(map(repr, names))
    return ", ".join(shown if len(shown) <= 12 else [*shown[:10], "...", shown[-1]])


def _numbers_in(name: str) -> list[float]:
    return list(map(float, _NUMBER.findall(name)))


def shape_text(shape: Iterable[int]) -> str:
    return "x".join(map(str, shape))


def _best(archive: Archive, path: MatrixPath, score: Score) -> list[str]:
    """The variable that is named, or else the best ones of the file or of the named group."""
    variables, name = archive.variables, path.variable
    for key in [name] if name in variables else variables:
        if variables[key].missing_file and (not name or f"{key}/".startswith(f"{name}/")):
            raise BadFile(f"{key!r} is a link to {variables[key].missing_file}, and is broken")
    if name in variables:
        if not variables[name].read:
            raise BadFile(f"it does not hold numbers: {_NOT_NUMBERS}")
        return [name]
    inside = {key: v for key, v in variables.items() if not name or key.startswith(name + "/")}
    if not inside and name:
        cure = "name the file alone" if "" in variables else f"it has {_listed(variables)}"
        raise BadFile(f"there is no such variable; {cure}")
    scores = {
        key: score(v) if posixpath.basename(key) != "t" else min(score(v), 1) - 0.5
        for key, v in inside.items()
        if v.read and (name or not v.is_link)
    }
    if not scores:
        raise BadFile(f"it holds no numeric matrix, but only {_listed(inside)}: {_NOT_NUMBERS}")
    most = max(scores.values())
    return [key for key, value in scores.items() if value == most]


def choose(archive: Archive, path: MatrixPath, score: Score) -> str:
    """The name of the one variable that is meant."""
    name, *others = _best(archive, path, score)
    if others:
        raise BadFile(
            f"it does not hold exactly one matrix that fits; its variables are "
            f"{_listed(archive.variables)}, so name one as in {path.file.name}:VARIABLE"
        )
    return name


def _as_stack(variable: Variable) -> int:
    """Beside a stack, other matrices and vectors are passed over."""
    if variable.is_sparse or len(variable.shape) > 3:
        return 0
    return 3 if len(variable.shape) == 3 else sum(size > 1 for size in variable.shape)


def members(archive: Archive, path: MatrixPath, note: Callable[[str], None]) -> list[str]:
    """The name of one three-dimensional array, or those of several matrices in their order."""
    saved = _best(archive, path, _as_stack)
    if len(saved) == 1 or _as_stack(archive.variables[saved[0]]) in (0, 3):
        shape = archive.variables[choose(archive, path, _as_stack)].shape
        if len(shape) != 3 or not math.prod(shape):
            raise BadFile(
                f"it is not a stack: its shape is {shape_text(shape)}; save a three-dimensional "
                "array, as from numpy.stack(bases) or cat(3, bases{:})"
            )
        return saved
    names = sorted(saved, key=lambda name: (_NUMBER.sub("", name), _numbers_in(name)))
    is_reordered = archive.is_in_saved_order and names != saved
    is_numbered = _NUMBER.sub("", names[0]) == _NUMBER.sub("", names[-1])
    if not is_numbered and (is_reordered or not archive.is_in_saved_order):
        raise BadFile(
            f"the names of its matrices, {_listed(saved)}, do not give their order; number them as "
            "in U0, U1, ..., or list each one as FILE:NAME"
        )
    remark = ", which is not the order in which they were saved" if is_reordered else ""
    note(f"its {len(names)} samples are {_listed(names)}{remark}")
    return names


def sample_axis(
    archive: Archive, shape: tuple[int, ...], nodes: Array | None, note: Callable[[str], None]
) -> int:
    """The first or last axis of a three-dimensional array, whichever has an entry for each node."""
    usual, count = 2 * (archive.format.extension == ".mat"), None if nodes is None else len(nodes)
    fitting = [axis for axis in (usual, 2 - usual) if count in (None, shape[axis])]
    if not fitting:
        raise BadFile(
            f"{count} samples are expected, but the array is {shape_text(shape)}; its "
            f"{'last' if usual else 'first'} index should count the samples"
        )
    axis = fitting[0]
    rows, columns = shape[1:] if usual else shape[:2]  # of a slice along the other axis
    if axis != usual or (len(fitting) == 2 and rows >= columns):
        note(
            f"read the {shape_text(shape)} array as {shape[axis]} matrices of "
            f"{shape_text(shape[:2] if axis else shape[1:])}, with the sample index "
            + ("last" if axis else "first")
        )
    return axis


def paired(archive: Archive, names: list[str], nodes: Array) -> list[str]:
    """The name for each row of parameters. Numbers in the names are indices, or the parameters."""
    if len(names) != len(nodes):
        raise BadFile(f"{len(nodes)} samples are expected, but it holds {_listed(names)}")
    if len({len(_numbers_in(name)) for name in names}) > 1 or not _numbers_in(names[0]):
        return names
    numbers = np.array([_numbers_in(name) for name in names])
    numbers = numbers[:, np.ptp(numbers, axis=0) > 0]
    are_indices = all(
        set(c) == set(range(int(min(c) > 0), int(min(c) > 0) + len(set(c)))) for c in numbers.T
    )
    order = np.lexsort(nodes.T[::-1])
    is_rising = (order == np.arange(len(order))).all()
    saved = list(filter(set(names).__contains__, archive.variables))
    is_reordered = archive.is_in_saved_order and names != saved
    has_decimals = any(re.search(r"\d[p_]\d", name) for name in names)  # U_0p5 sorts before U_0p25.
    if numbers.shape == nodes.shape and np.allclose(numbers, nodes[order], 1e-5, 0):
        if is_rising or not are_indices:
            return [names[k] for k in np.argsort(order)]
    elif are_indices or (is_rising and not is_reordered and not has_decimals):
        return names
    raise BadFile(
        f"it is ambiguous which of {_listed(names)} goes with which parameter, since the names and "
        "the parameters are in different orders; write a list t,file that names each as FILE:NAME"
    )


def parameter_names(archive: Archive, names: list[str]) -> list[str]:
    """The variable t beside each of these matrices, or else the nearest one above them all."""
    beside = [posixpath.join(posixpath.dirname(name), "t") for name in names]
    if all(name in archive.variables for name in beside):
        return list(dict.fromkeys(beside))
    group = posixpath.commonpath([posixpath.dirname(name) for name in names])
    while group and f"{group}/t" not in archive.variables:
        group = posixpath.dirname(group)
    name = posixpath.join(group, "t")
    if name not in archive.variables:
        raise BadFile(
            "a stack needs its parameters: save them beside it as the variable t of a .npz, .mat "
            "or HDF5 file, or write a list t,file that names the stack in every row"
        )
    for other, variable in archive.variables.items():
        if len(variable.shape) == 3 and posixpath.dirname(other) == group and not variable.is_link:
            raise BadFile(f"it has no variable t beside it, and {name!r} may belong to {other!r}")
    return [name]
