"""`exogait analyze`: a recording's clinical parameters and report."""

import argparse
import contextlib
import sys
from pathlib import Path

_LEAST_MASS_KG, _MOST_MASS_KG = 10, 300


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recording", type=Path, metavar="RECORDING", help="a file or a bag")
    parser.add_argument("--xlsx", action="store_true", help="also write the results as an Excel workbook")
    add_shared_arguments(parser)


def add_shared_arguments(parser: argparse.ArgumentParser) -> None:
    """Those that `compare` has too."""
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
    parser.add_argument("--format", metavar="F", help="a format's name or a mapping file (default: detected)")
    parser.add_argument(
        "--body-mass-kg",
        type=_body_mass_kg,
        metavar="KG",
        help="for loads as a share of body weight (default: the mass in the recording's rig, if any)",
    )


def run(arguments: argparse.Namespace) -> int:
    from exogait_analysis.results import REPORT_FILE, write_results
    from exogait_analysis.text import printable
    from exogait_recording.readers import read_recording

    recording = read_recording(arguments.recording, arguments.format)
    summary = write_results(
        recording, arguments.out, xlsx=arguments.xlsx, body_mass_kg=arguments.body_mass_kg
    )
    for finding in summary["quality"]["findings"]:
        if finding["level"] == "warning":
            print(": ".join(filter(None, ("warning", finding["stream"], finding["text"]))), file=sys.stderr)
    print(f"{'Simulated recording. ' if recording.simulated else ''}{summary['message']}")
    print(printable(f"Report: {arguments.out / REPORT_FILE}"))
    return 0


def _body_mass_kg(text: str) -> float:
    with contextlib.suppress(ValueError):
        if _LEAST_MASS_KG <= float(text) <= _MOST_MASS_KG:
            return float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a number from {_LEAST_MASS_KG} to {_MOST_MASS_KG}")
