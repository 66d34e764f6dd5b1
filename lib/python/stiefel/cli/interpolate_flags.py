"""The flags of stiefel-interpolate, and which of them go together."""

import argparse
import os
import re
from collections.abc import Sequence
from pathlib import Path

from stiefel import InvalidArgument

from .._fitting import OPTIONS
from ..files.paths import parse_path
from ..files.samples import parameter
from .program import add_geometry_flags, between, given, parser_for

RESULTS = ("at", "suggest", "global_basis", "validate", "barycentre")
FIT_FLAGS = sorted(OPTIONS - {"comm", "recipe"})  # Each is the option of stiefel.fit of that name.


def smoothing(text: str) -> float | str:
    return "auto" if text.lower() == "auto" else float(text)


def parser() -> argparse.ArgumentParser:
    parser = parser_for(
        "stiefel-interpolate",
        "--samples LIST.csv --at T[,T...] --out DIR [OPTION...]",
        "Interpolates orthonormal bases. LIST.csv has the columns t,file and optionally derivative;\n"
        "further columns of numbers are further parameters. The files are .npy, .npz, .mat, HDF5,\n"
        ".mtx or text. It writes one matrix for each T, in the format of the first sample, and\n"
        "DIR/index.csv, with an estimate of each error.",
        "  stiefel-pod-example --out pod\n"
        "  stiefel-interpolate --samples pod/samples.csv --at 0.35,0.6 --out new",
    )
    add_geometry_flags(parser)
    count = between(1, 10**6)
    add = parser.add_argument_group("inputs").add_argument
    add("--samples", metavar="LIST", help="the list of samples, or a stack whose file also holds t")
    add("--model", type=Path, metavar="DIR", help="a model from --save, in place of --samples")
    add("--rank", type=count, metavar="P", help="take P POD modes of each file of snapshots")
    add("--values", type=parse_path, metavar="FILE", help="each sample's eigenvalues in a row")

    add = parser.add_argument_group("the fit, which chooses what you do not set").add_argument
    add("--align", help="what is arbitrary: auto, none, signs, modes or procrustes")
    add("--method", help="auto, local, projection or single")
    add("--scheme", help="linear, hermite, spline, polynomial, rbf or kriging")
    add("--degree", type=int, choices=[1, 3, 5, 7], help="the degree of the spline or kernel")
    add("--scale", nargs="+", action="extend", help="auto, linear or log, for each parameter")
    add("--anchor", help="the centre of the method single: middle, a sample's T, or a matrix file")
    add("--period", type=between(1e-300, 1e300), metavar="T", help="the period of a closed curve")
    add("--smooth", type=smoothing, metavar="X", help="auto, or the RMS size of the samples' noise")
    add("--leading", type=count, metavar="K", help="judge errors by the first K columns only")
    add("--tolerance", type=between(1e-16, 0.1), metavar="X", help="drop directions below X")

    add = parser.add_argument_group("results").add_argument
    add("--at", nargs="+", action="extend", metavar="T", help="where; two parameters are as 0.5:20")
    add("--out", type=Path, metavar="DIR", help="the folder for the results")
    add("--derivative", action="store_true", help="also write dU/dt")
    add("--svd", action="store_true", help="with --rank: write a truncated SVD of the snapshots")
    add("--project", type=parse_path, nargs="+", action="extend", metavar="A", help="write U'AU")
    add("--vectors", type=parse_path, metavar="F", help="write U'F for loads, outputs or states")
    add("--no-bases", action="store_true", help="write the other results without the bases")
    add("--global-basis", type=count, metavar="K", help="write K POD modes of all samples together")
    add("--suggest", type=between(1, 10**4), metavar="K", help="name K places to sample next")
    add("--validate", action="store_true", help="rank the methods by their leave-one-out error")
    add("--barycentre", action="store_true", help="write the samples' mean, by the column weight")
    add("--save", type=Path, metavar="DIR", help="keep the model in this folder, for --model")
    return parser


def words(values: Sequence[str] | None) -> list[str]:
    """The items of a flag's list, which commas or spaces separate."""
    return re.findall(r"[^,\s]+", " ".join(values or []))


def parse_parameters(text: str, names: Sequence[str]) -> list[float] | None:
    """Reads 0.5, or 0.5:20 for two parameters."""
    values = [x for x in map(parameter, text.split(":")) if x is not None]
    return values if len(values) == len(names) == text.count(":") + 1 else None


def require_sensible(flags: argparse.Namespace) -> None:
    def refuse_any(why: str, *names: str) -> None:
        for name in given(flags, *names):
            raise InvalidArgument(f"--{name.replace('_', '-')} {why}")

    if bool(flags.samples) == bool(flags.model):
        raise InvalidArgument("give --samples or --model, but not both")
    has_results = given(flags, *RESULTS)
    if not has_results and not flags.save:
        raise InvalidArgument(
            "nothing to do: give --at T[,T...], --validate, --barycentre, --suggest K or --save DIR"
        )
    if has_results and not flags.out:
        raise InvalidArgument("--out is required: the folder for the results")
    if flags.out and os.path.isfile(flags.out):
        raise InvalidArgument(f"cannot write {flags.out}: it is a file, and --out names a folder")
    if not words(flags.at):
        refuse_any(
            "needs --at T[,T...]", "at", "derivative", "svd", "project", "vectors", "no_bases"
        )
    if flags.model:
        why = "needs --samples: a saved model is already fitted"
        refuse_any(why, *FIT_FLAGS, "validate", "barycentre")
    elif not flags.rank:
        refuse_any("needs --rank, and snapshots in place of bases", "svd")
    if flags.svd:
        why = "refers to another basis of the span than --svd writes; ask for them in separate runs"
        refuse_any(why, "derivative", "project", "vectors")
    if (
        flags.save
        and flags.out
        and Path(os.path.realpath(flags.out)).is_relative_to(os.path.realpath(flags.save))
    ):
        raise InvalidArgument("--save needs a folder of its own, which does not hold --out")
