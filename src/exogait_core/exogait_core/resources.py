"""Finds the rigs, profiles, layouts, formats and message definitions that ship with exogait."""

from pathlib import Path

from exogait_core.errors import InputError

SHARE = Path(__file__).resolve().parent / "share"


def shipped_names(folder: str) -> list[str]:
    """The names of the files in config/<folder>."""
    return sorted(path.stem for path in (SHARE / "config" / folder).glob("*.yaml"))


def find_config(folder: str, name_or_path: str | Path, beside: Path | None = None) -> Path:
    """A shipped file of config/<folder> by name, or a user's file by path, relative to `beside`."""
    names = shipped_names(folder)
    if str(name_or_path) in names:
        return SHARE / "config" / folder / f"{name_or_path}.yaml"
    path = (beside or Path()) / Path(name_or_path).expanduser()
    if not path.is_file():
        raise InputError(f"{name_or_path}: no such file, and not one of the {folder} {', '.join(names)}")
    return path
