"""Reads a recording in any supported format. docs/recordings.md describes them."""

from pathlib import Path

from exogait_core.errors import InputError
from exogait_core.recording import Recording
from exogait_recording.readers import gaitpdb, hugadb, wfdb_record
from exogait_recording.readers.finding import find_recordings
from exogait_recording.readers.table import Table

__all__ = ["find_recordings", "read_recording"]

_TABLE_FORMATS = {"wfdb": wfdb_record, "hugadb": hugadb, "gaitpdb": gaitpdb}


def read_recording(path: Path, format_name: str | None = None) -> Recording:
    path = Path(path)
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    table = Table(path)
    for name, reader in _TABLE_FORMATS.items():
        if name == format_name or (format_name is None and reader.recognises(table)):
            recording = reader.read(table)
            recording.format_name = name
            return recording
    raise InputError(f"{path}: not in a format that exogait knows")
