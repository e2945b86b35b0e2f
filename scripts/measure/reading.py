"""Measures the time and memory that reading takes, at 6 and 60 minutes.

Usage: python scripts/measure/reading.py DATA

A public recording is repeated to each length, and also converted to a bag and to CSV. Each file is then
read in a process of its own. Time is CPU time, and memory is the growth of the peak resident size; both
leave out imports.
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import cycle, islice
from pathlib import Path
from typing import Any

from exogait_recording.bag_export import write_bag
from exogait_recording.csv_export import write_csv
from exogait_recording.readers import read_recording

MINUTES = (6, 60)
RATE_HZ = 100
# A file, and the number of lines above its data.
SOURCES = {
    "gaitpdb": ("gaitpdb/GaPt03_01.txt", 0),
    "moticon": ("moticon/230927_102137.txt", 9),
    "pedar": ("pedar/pedar_example.asc", 10),
}


def lengthen(source: Path, header_lines: int, minutes: int, path: Path) -> None:
    lines = source.read_text("utf-8").splitlines()
    cells = [line.partition("\t")[2] for line in lines[header_lines:]]
    with path.open("w", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in lines[:header_lines])
        rows = enumerate(islice(cycle(cells), minutes * 60 * RATE_HZ))
        file.writelines(f"{index / RATE_HZ:.2f}\t{row}\n" for index, row in rows)


def convert(source: Path, bag: Path, table: Path) -> None:
    recording = read_recording(source)
    write_bag(recording, bag)
    write_csv(recording, table)


def measure(path: Path) -> tuple[float, float]:
    peak_kb, started_s = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    read_recording(path)
    return time.process_time() - started_s, (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - peak_kb
    ) / 1e3


def in_own_process(function: Callable[..., Any], *paths: Path) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(function, *paths).result()


def main(data: Path) -> None:
    print("| Format | Minutes | File, MB | Time, s | Memory, MB |\n|---|---|---|---|---|")
    for minutes in MINUTES:
        with tempfile.TemporaryDirectory() as folder:
            paths = {name: Path(folder) / name for name in (*SOURCES, "bag", "exogait")}
            for name, (source, header_lines) in SOURCES.items():
                lengthen(data / source, header_lines, minutes, paths[name])
            in_own_process(convert, paths["gaitpdb"], paths["bag"], paths["exogait"])
            for name, path in paths.items():
                size_mb = sum(file.stat().st_size for file in (path, *path.glob("*"))) / 1e6
                time_s, memory_mb = in_own_process(measure, path)
                print(f"| {name} | {minutes} | {size_mb:.0f} | {time_s:.2f} | {memory_mb:.0f} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
