"""Keeps results from overwriting earlier ones."""

import os
from collections.abc import Iterable
from pathlib import Path

from exogait_core.errors import InputError


def prepare_output_folder(folder: Path, names: Iterable[str]) -> None:
    """Creates `folder`, and refuses it if it already holds any of the `names` about to be written."""
    if taken := [name for name in names if os.path.lexists(folder / name)]:
        raise InputError(f"{folder}: already holds {', '.join(taken)}; choose another --out, or remove them")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made a folder for the results: {error.strerror}") from error
    if not os.access(folder, os.W_OK):
        raise InputError(f"{folder}: cannot be written to")
