"""exogait train fcm"""

import argparse
from pathlib import Path

from exogait_core.outputs import prepare_output_folder

_USUAL_NAME = "fcm_fsm.json"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "recordings", nargs="+", type=Path, metavar="RECORDING", help="a walk on insoles, or a folder of them"
    )
    add("--out", type=Path, default=Path(_USUAL_NAME), metavar="FILE", help=f"default: {_USUAL_NAME}")
    add("--format", metavar="F", help="a format's name or a mapping file (default: detected)")
    add("--credit", default="", metavar="TEXT", help="the source and licence of the data, kept in the model")


def run(arguments: argparse.Namespace) -> int:
    from tqdm import tqdm

    from exogait_analysis.text import counted, printable
    from exogait_estimators.fcm_fsm.model import model_to_text
    from exogait_estimators.fcm_fsm.training import train
    from exogait_recording.readers import find_recordings, read_recording

    paths = find_recordings(arguments.recordings)
    out: Path = arguments.out / _USUAL_NAME if arguments.out.is_dir() else arguments.out
    prepare_output_folder(out.parent, [out.name])
    with tqdm(paths, "Reading", leave=False, disable=None, unit=" recordings") as progress:
        model = train((read_recording(path, arguments.format) for path in progress), arguments.credit)
    with out.open("x", encoding="utf-8") as file:
        file.write(model_to_text(model))
    data = model.trained_on
    recordings = counted(len(data.recordings), "recording") + (" (simulated)" if data.simulated else "")
    print(f"Fitted to {counted(data.strides, 'stride')} of {recordings}. The clusters' loads, from 0 to 1:")
    print(f"  {'':18}  back middle  front")
    for phase, centre in model.centres.items():
        print(f"  {phase:18}{' '.join(f'{value:6.2f}' for value in centre)}")
    print(printable(f"Wrote {out}. Use it with --estimator fcm_fsm --model {out}."))
    return 0
