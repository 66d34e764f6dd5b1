"""The tables, the figure and the summary of stiefel-interpolate --validate."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import stiefel

from .figures import draw
from .fitting import Fitting
from .outputs import ResultFolder, csv_bytes
from .program import warn

_SUMMARY = "chart,scheme,rms_error,max_error,rms_subspace_error,best,failure,method,chosen,recipe"
_DETAILS = "chart,scheme,file,extrapolated,error,subspace_error,failure,method,recipe"


def write_validation(
    folder: ResultFolder, trials: list[stiefel.Trial], fitting: Fitting, files: Sequence[str]
) -> Iterator[str]:
    """Yields the lines for stdout."""
    best = next((trial for trial in trials if trial.best), None)
    if best is None:
        raise stiefel.Error(
            f"no method predicts the samples: {fitting.reword(trials[0].failure)}. Try another "
            "--align or --anchor, more samples, or a narrower range"
        )
    if all(best.extrapolated):
        warn("no sample lies between the others, so the errors are those of extrapolation")
    asked = fitting.options.get("method", "auto")
    files = [re.sub(r"^(?=[-+=@])", "./", file) for file in files]  # not a spreadsheet's formula
    summary: list[Sequence[Any]] = [_SUMMARY.split(",")]
    details: list[Sequence[Any]] = [_DETAILS.split(",")]
    points: list[Sequence[Any]] = [["chart", "group", "rms_error", "rms_subspace_error", "best"]]
    yield "Leave-one-out errors"
    yield f"{'method':<12}{'chart':<21}{'scheme':<12}{'rms':>11}{'max':>11}{'rms subspace':>14}"
    for trial in trials:
        recipe, failure = trial.recipe, fitting.reword(trial.failure)
        method = recipe.method
        scheme, chart = recipe.scheme if recipe.degree else method, recipe.chart or recipe.quantity
        errors = trial.rms_error, trial.max_error, trial.rms_subspace_error
        summary.append(
            [recipe.chart, scheme, *errors, trial.best, failure, method, trial.chosen, str(recipe)]
        )
        held = zip(files, trial.extrapolated, trial.errors, map(fitting.reword, trial.failures))
        for file, outside, pair, why in held:
            details.append([recipe.chart, scheme, file, outside, *pair, why, method, str(recipe)])
        group = scheme if asked == "single" else method
        points.append([chart if recipe.degree else method, group, errors[0], errors[2], trial.best])
        shown = (
            f"   failed: {failure}"
            if None in errors
            else "{:11.2e}{:11.2e}{:14.2e}".format(*errors)
        )
        yield f"{method:<12}{chart:<21}{scheme:<12}{shown}"
    for trial in trials:
        if trial.recipe.method == "global":
            size = (
                f"a global basis of {trial.matching_modes} modes"
                if trial.matching_modes
                else "no global basis of up to four times the size"
            )
            yield f"{size} does as well as the best interpolated one"
        if trial.chosen:
            yield f"--method {asked} chooses: {trial.recipe}"
    if asked == best.recipe.method == "single":
        yield f"best: --chart {best.recipe.chart} --scheme {best.recipe.scheme}"
    else:
        yield f"best: {best.recipe}"
    folder.add_bytes("validation.csv", csv_bytes(summary))
    folder.add_bytes("validation_samples.csv", csv_bytes(details))
    draw(folder, "validation", 4.0, {"validation.csv": points})
