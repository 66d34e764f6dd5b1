"""stiefel-interpolate: the user's own bases, between the parameters at which they are known."""

import argparse
import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np

import stiefel

from .. import _storage
from ..files.paths import naming
from ..files.reader import Reader
from ..files.samples import SampleList, read_samples
from ..files.writing import format_of_model
from .fitting import Fitting, print_remarks
from .interpolate_flags import RESULTS, parse_parameters, parser, require_sensible, words
from .outputs import RECORD, require_no_input, result_folder, writing
from .program import given, note, run, warn, warn_of_unused_beta
from .results import Results
from .validation import write_validation


def _needs_model(flags: argparse.Namespace) -> bool:
    return bool(given(flags, "at", "suggest", "global_basis", "save"))


def _samples(flags: argparse.Namespace, reader: Reader) -> SampleList:
    interpolates = _needs_model(flags) or flags.validate
    samples = read_samples(
        reader, flags.samples, warn, interpolates, bool(flags.smooth) or not interpolates
    )
    if set(samples.weights or [1]) != {1} and not flags.barycentre:
        warn("only --barycentre uses the column weight; if it is a parameter, rename it")
    if flags.chart and flags.method == "projection" and not flags.barycentre:
        warn("the method projection uses no --chart")
    warn_of_unused_beta(flags.chart, flags.beta)
    return samples


def _places(flags: argparse.Namespace, names: list[str], are_dates: bool) -> Iterator[list[Any]]:
    for text in words(flags.at):
        if are_dates:
            try:
                yield [np.datetime64(text)]
            except ValueError:
                raise stiefel.InvalidArgument(
                    f"--at: {text!r} is no date like 2024-01-31T12:00"
                ) from None
        elif (at := parse_parameters(text, names)) is None:
            form = ":".join(names)
            raise stiefel.InvalidArgument(
                f"--at: expected finite numbers as in {form},{form},... but found {text!r}"
            )
        else:
            yield at


def _interpolate(flags: argparse.Namespace) -> None:
    require_sensible(flags)
    reader, samples, model = Reader(note), None, None
    lines: list[str] = []
    if flags.save:
        with writing(flags.save):
            _storage.require_room(flags.save)
    if flags.model:
        model = stiefel.load(flags.model)
        print_remarks(model.remarks)
        with naming(flags.model):
            form = format_of_model(model._labels["results"])
        names = model._labels["parameters"]
    else:
        samples = _samples(flags, reader)
        names = samples.names
    places = list(_places(flags, names, model is not None and model.nodes.dtype.kind == "M"))

    with contextlib.ExitStack() as stack:
        folder = None
        if given(flags, *RESULTS):
            folder = stack.enter_context(result_folder(flags.out, RECORD, reader.files))
        if folder and places:  # A refusal should come before a long fit.
            require_no_input([flags.out / "index.csv"], reader.files)
            folder.require_free("index.csv")
        if samples:
            fitting = Fitting(flags, reader, samples)
            form = fitting.bases.format
            if flags.validate or _needs_model(flags):
                trials, model = fitting.fit(flags.validate, _needs_model(flags))
            if folder and flags.validate:
                lines += write_validation(
                    folder, trials, fitting, [str(paths[0]) for paths in samples.paths]
                )
            if folder and flags.barycentre:
                name = folder.add_matrix("barycentre", fitting.mean(), form)
                lines.append(f"barycentre: {folder.path / name}")
        if model:
            note("{} samples on St({},{}); {}".format(len(model.nodes), *model.shape, model.recipe))
        if model and folder:
            results = Results(flags, model, names, form, folder)
            lines += results.interpolated(places, reader) if places else []
            lines += results.global_basis() if flags.global_basis else []
            lines += results.suggestions() if flags.suggest else []
        if model and flags.save:
            model._labels = {"parameters": names, "results": form._asdict()}
            with writing(flags.save):
                model.save(flags.save)
            lines.append(f"model: {flags.save}")
    print(*lines, sep="\n")


def main() -> int:
    return run(parser(), _interpolate)
