"""stiefel-map: one operation on matrix files, so that any number can be checked from outside."""

import argparse
import functools
import inspect
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

import stiefel

from .. import _core
from .._geometry import Array
from .._operators import operator_parts
from ..files.bases import Bases, read_shaped
from ..files.paths import MatrixPath, naming, parse_path
from ..files.reader import Reader
from ..files.writing import Format, format_of_output, write_matrix
from .outputs import require_no_input, write_file
from .program import (
    add_geometry_flags,
    given,
    note,
    parser_for,
    progress,
    run,
    warn,
    warn_of_unused_beta,
)

_OPERATIONS: dict[str, tuple[Callable[..., Any], str]] = {
    "exp": (stiefel.exp, "Exp_A(B), for a point A and a tangent B"),
    "log": (stiefel.log, "the tangent Log_A(B), for two points"),
    "dist": (stiefel.distance, "the Riemannian distance"),
    "retract": (stiefel.retract, "the chart's retraction R_A(B)"),
    "inverse": (stiefel.inverse, "the tangent that the chart at A retracts to B"),
    "subspace-exp": (stiefel.subspace_exp, "a basis of the span to which B leads"),
    "subspace-log": (stiefel.subspace_log, "the tangent at A that leads to B's span"),
    "subspace-dist": (stiefel.subspace_distance, "the Grassmann distance"),
    "principal-angles": (stiefel.principal_angles, "in radians, ascending"),
}


def _parser() -> argparse.ArgumentParser:
    parser = parser_for(
        "stiefel-map",
        "OP A B [--chart C] [--beta X] [--mass FILE] [--out FILE]",
        "Applies one operation to two real or complex matrices. A file is .npy, .npz, .mat, HDF5,\n"
        ".mtx or text. FILE:NAME picks a variable, and FILE[3] a slice of a stack, counted from 0.\n"
        + "".join(f"\n  {name:<18}{summary}" for name, (_, summary) in _OPERATIONS.items()),
        "  stiefel-map dist U.csv V.csv --beta 0.5\n"
        "  stiefel-map inverse U.npy bases.mat:V --chart cayley --out xi.npy",
    )
    add = parser.add_argument
    add("OP", choices=_OPERATIONS, metavar="OP", help="one of the operations above")
    add("A", type=parse_path, help="a point")
    add("B", type=parse_path, help="a point, or a tangent at A")
    add_geometry_flags(parser)
    add("--time-limit", type=float, metavar="S", help="give up a Log after S seconds")
    add("--out", type=parse_path, metavar="FILE", help="the file to write, in place of stdout")
    return parser


def _options(flags: argparse.Namespace, function: Callable[..., Any]) -> dict[str, Any]:
    """Those that the operation takes, with a warning for each that has no effect."""
    takes, options = inspect.signature(function).parameters, given(flags, "chart", "beta")
    for name in options.keys() - takes.keys():
        if options.pop(name) != "riemann" or "beta" not in takes:
            warn(f"{flags.OP} ignores --{name}")
    if "chart" in takes:
        warn_of_unused_beta(options.get("chart", takes["chart"].default), flags.beta)
    return options


def _require_no_other_variable(reader: Reader, out: MatrixPath, form: Format) -> None:
    if form.extension == ".mat" and out.file.is_file() and out.file.stat().st_size:
        archive = reader.archive(out)
        if not archive or set(archive.variables) - {form.variable}:
            raise stiefel.InvalidArgument(
                f"{out.file} holds other data than {form.variable}, which writing it would "
                "destroy; choose another --out"
            )


def _in_frame(bases: Bases, a: Array, b: Array) -> tuple[Array, Array, Array]:
    """A real Q with QᵀMQ = I, and the coordinates of both matrices in it."""
    is_complex = np.iscomplexobj(a) or np.iscomplexobj(b)
    parts = [a.real, b.real, a.imag, b.imag] if is_complex else [a, b]
    # The shortest way between two bases of one span may leave it, as from U to -U.
    room = stiefel.random_point(len(a), a.shape[1], 0)
    with naming(bases.mass_path):
        frame, found = _core.in_common_frame(
            operator_parts(bases.mass, is_mass=True)[0], [*parts, room]
        )
    a, b = (found[k] + 1j * found[k + 2] if is_complex else found[k] for k in range(2))
    return frame, a, b


def _reported_log(a: Array, b: Array, flags: argparse.Namespace) -> stiefel.LogResult:
    bound = functools.cache(
        functools.partial(stiefel.distance_lower_bound, a, b, **given(flags, "beta"))
    )
    with progress(lambda: f"still searching; the distance is at least {bound():.6g}", 2.0):
        log = stiefel.log_result(a, b, **given(flags, "beta", "time_limit"))
    if log.certified:
        verdict = "certified shortest"
    elif log.lower_bound == log.length:
        verdict = f"it meets the lower bound {log.length:.12g}, so none is shorter, but it is not certified as the only one"
    else:
        verdict = (
            "the shortest geodesic found, but not certified; the distance lies between the lower "
            f"bound {log.lower_bound:.12g} and {log.length:.12g}"
        )
    note(f"residual {log.residual:.2g} after {log.iterations} iterations; {verdict}")
    return log


def _map(flags: argparse.Namespace) -> None:
    function, reader = _OPERATIONS[flags.OP][0], Reader(note)
    takes_tangent = flags.OP in ("exp", "retract", "subspace-exp")
    options = _options(flags, function)
    bases = Bases(reader, [flags.A] if takes_tangent else [flags.A, flags.B], flags.mass)
    frame, a = None, bases.point(flags.A)
    b = (
        read_shaped(reader, flags.B, len(a), a.shape[1], flags.A)
        if takes_tangent
        else bases.point(flags.B)
    )
    if flags.mass:
        frame, a, b = _in_frame(bases, a, b)
    form = format_of_output(flags.out, bases.format) if flags.out else Format(".csv")
    if flags.out:
        require_no_input([flags.out.file], reader.files)
        _require_no_other_variable(reader, flags.out, form)
    a = bases.repaired(flags.A, a)
    b = bases.repaired(flags.B, b, a if takes_tangent else None)
    try:
        if flags.OP in ("log", "dist") or (flags.OP, flags.chart) == ("inverse", "riemann"):
            log = _reported_log(a, b, flags)
            result = log.length if flags.OP == "dist" else log.tangent
        else:
            result = function(a, b, **options)
    except stiefel.DomainError as error:
        raise stiefel.Error(
            f"{flags.OP} of {flags.B} at {flags.A} is outside the domain: {error}"
        ) from None
    if frame is not None and np.ndim(result) == 2:
        result = frame @ result
    if flags.out:
        write_file(flags.out.file, result, form)
    else:
        write_matrix(sys.stdout.buffer, result, form)


def main() -> int:
    return run(_parser(), _map)
