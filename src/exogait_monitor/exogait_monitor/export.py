"""Run by the monitor as `python -m exogait_monitor.export BAG TARGET`; TARGET's suffix picks the export."""

import os
import sys
import zipfile
from pathlib import Path

from exogait_core.errors import InputError
from exogait_monitor.recordings import bag_files

_NICENESS = 10


def export(bag: Path, target: Path) -> None:
    if target.suffix == ".zip":
        # Stored, since MCAP is compressed already.
        with zipfile.ZipFile(target, "x", strict_timestamps=False) as archive:
            for path in bag_files(bag):
                archive.write(path, f"{bag.name}/{path.name}")
        return
    # Imported here, after the process has lowered its priority.
    from exogait_recording.readers import read_recording

    if target.suffix == ".csv":
        from exogait_recording.csv_export import write_csv

        write_csv(read_recording(bag), target)
    else:
        from exogait_analysis.results import write_results

        write_results(read_recording(bag), target.parent)


def main() -> None:
    os.nice(_NICENESS)
    try:
        export(Path(sys.argv[1]), Path(sys.argv[2]))
    except (InputError, OSError) as error:
        sys.exit(" ".join(str(error).splitlines()))


if __name__ == "__main__":
    main()
