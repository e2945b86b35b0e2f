"""Lists the recordings, and has them exported by a process that can be slow without harm."""

import asyncio
import os
import sys
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from exogait_core.errors import InputError

EXPORTS = ("bag.zip", "samples.csv", "report.html")

_METADATA_FILE = "metadata.yaml"
_EXPORT_PATIENCE_S = 900.0


@dataclass(frozen=True)
class StoredRecording:
    name: str
    size_bytes: int
    modified_s: float
    # False while it is being written, and if it was cut off.
    complete: bool


def bag_files(folder: Path) -> list[Path]:
    """Links are left out: they could lead anywhere."""
    with os.scandir(folder) as entries:
        return sorted(Path(entry.path) for entry in entries if entry.is_file(follow_symlinks=False))


def list_recordings(recordings: Path) -> list[StoredRecording]:
    """Newest first."""
    found = []
    for folder in recordings.glob("[!.]*"):
        with suppress(OSError):  # not a folder, or gone meanwhile
            files = {} if folder.is_symlink() else {path: path.stat() for path in bag_files(folder)}
            if folder.name.isprintable() and any(path.suffix == ".mcap" for path in files):
                size_bytes = sum(status.st_size for status in files.values())
                modified_s = max(status.st_mtime for status in files.values())
                found.append(
                    StoredRecording(folder.name, size_bytes, modified_s, folder / _METADATA_FILE in files)
                )
    return sorted(found, key=lambda recording: recording.modified_s, reverse=True)


@asynccontextmanager
async def exported(bag: Path, export: str) -> AsyncIterator[Path]:
    """A temporary file with one of the EXPORTS of a bag."""
    with tempfile.TemporaryDirectory(prefix="exogait-export-") as folder:
        target = Path(folder, export)
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-m", "exogait_monitor.export", bag, target),
            stdin=asyncio.subprocess.DEVNULL,
            stderr=asyncio.subprocess.PIPE,
        )
        try:
            _, errors = await asyncio.wait_for(process.communicate(), _EXPORT_PATIENCE_S)
        except TimeoutError:
            raise InputError(f"{bag.name}: takes too long here; use exogait analyze or convert") from None
        finally:
            if process.returncode is None:
                process.kill()
                await process.wait()
        if process.returncode:
            lines = errors.decode(errors="replace").splitlines()
            raise InputError(lines[-1] if lines else f"{bag.name}: the export was ended")
        yield target
