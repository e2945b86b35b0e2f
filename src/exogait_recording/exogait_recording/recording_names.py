"""Names of the recordings that an operator makes."""

from pathlib import Path

from exogait_core.errors import InputError

_LONGEST_NAME_BYTES = 200


def new_recording_folder(recordings: Path, name: str) -> Path:
    """Where a new recording goes. Any text serves as a name unless it could reach another folder."""
    if name.startswith(".") or "/" in name or "\\" in name:
        raise InputError(f"recording name {name!r}: may not start with a dot or hold a slash")
    if not name.isprintable() or name != name.strip() or not name:
        raise InputError(f"recording name {name!r}: must be printable, with no space at either end")
    if len(name.encode()) > _LONGEST_NAME_BYTES:
        raise InputError(f"recording name: longer than {_LONGEST_NAME_BYTES} bytes")
    folder = recordings / name
    if folder.exists() or folder.is_symlink():
        raise InputError(f"recording name {name!r}: {folder} exists already")
    return folder
