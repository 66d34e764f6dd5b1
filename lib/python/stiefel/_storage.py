"""A model's state as a folder, in the format of `stiefel-interpolate --save`."""

import json
import os
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ._errors import InvalidArgument
from ._geometry import Array
from ._writing import aside, replace_folder, write_npy

FORMAT = "stiefel-model"
MANIFEST = "manifest.json"


class State(NamedTuple):
    """All that a model is. `labels` are the manifest's names of parameters and format of results."""

    settings: dict[str, str]
    arrays: dict[str, Array]
    labels: dict[str, Any]


def _manifest_of(folder: Path) -> dict[str, Any]:
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError):
        raise InvalidArgument(
            f"{folder} is not a saved model, which is a folder with a {MANIFEST}"
        ) from None
    except (OSError, ValueError, RecursionError) as error:
        raise InvalidArgument(f"{folder} is not a saved model: {error}") from error
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise InvalidArgument(f"{folder / MANIFEST} is not the manifest of a saved model")
    if not all(isinstance(manifest.get(part), dict) for part in ("settings", "arrays")):
        raise InvalidArgument(f"{folder / MANIFEST} is damaged, or needs a later release")
    return manifest


def require_room(folder: Path) -> None:
    """Only an empty folder or an earlier model may be replaced."""
    names = set(os.listdir(folder)) if folder.exists() else set()
    if MANIFEST in names:
        names -= {MANIFEST, *(f"{name}.npy" for name in _manifest_of(folder)["arrays"])}
    if names:
        raise InvalidArgument(
            f"{folder} holds {min(names)!r}, which is not part of a saved model; save elsewhere"
        )


def write(state: State, target: str | os.PathLike[str]) -> None:
    """Writes aside, and then takes the place of an empty folder or an earlier model."""
    folder = Path(target).resolve()
    require_room(folder)
    folder.parent.mkdir(parents=True, exist_ok=True)
    shapes = {name: {"rows": len(a), "columns": a.shape[1]} for name, a in state.arrays.items()}
    manifest = {"format": FORMAT, "version": int(state.settings["version"]), **state.labels}
    manifest.update(settings=state.settings, arrays=shapes)
    with aside(folder.parent) as new:
        for name, array in state.arrays.items():
            with (new / f"{name}.npy").open("wb") as file:
                write_npy(file, array)
        (new / MANIFEST).write_text(json.dumps(manifest, indent=2) + "\n", encoding="utf-8")
        replace_folder(folder, new)


def read(source: str | os.PathLike[str]) -> State:
    """The arrays are mapped, not read."""
    folder = Path(source)
    manifest = _manifest_of(folder)
    # The library judges the version of the settings, which the manifest repeats.
    if str(version := manifest.get("version")) != manifest["settings"].get("version"):
        raise InvalidArgument(
            f"{folder} has version {version}, and is damaged or needs a later release of stiefel"
        )
    arrays = {}
    try:
        for name, shape in manifest["arrays"].items():
            if not re.fullmatch("[a-z0-9_]+", name):
                raise ValueError(f"no array is called {name!r}")
            arrays[name] = np.load(folder / f"{name}.npy", mmap_mode="r")
            if arrays[name].shape != (shape["rows"], shape["columns"]):
                raise ValueError(f"{name}.npy has changed its shape")
        settings = {name: str(text) for name, text in manifest["settings"].items()}
        labels = {"parameters": manifest["parameters"], "results": manifest.get("results", {})}
        if [type(name) for name in labels["parameters"]] != [str] * arrays["nodes"].shape[1]:
            raise ValueError("it does not name each of its parameters")
    except (OSError, EOFError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise InvalidArgument(f"{folder}: the model is damaged: {error}") from error
    return State(settings, arrays, labels)
