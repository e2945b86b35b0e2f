"""Makes the result files of a live run from its bag, so that they show what went over the wire."""

from pathlib import Path

from exogait_core import topics
from exogait_core.assistance import Command, Safety
from exogait_core.gait import GaitState
from exogait_core.pipeline_messages import decode_command, decode_gait, decode_safety
from exogait_core.stamps import recording_origin_s
from exogait_recording.bag_reader import read_messages
from exogait_recording.results import ResultWriter


def write_results_from_bag(bag: Path, folder: Path, end_s: float) -> list[str]:
    """Returns the summary. Frames after `end_s` only tell that the source has stopped, and are left out."""
    answers: dict[int, Command] = {}
    watchdog_commands: list[Command] = []
    for *_, message in read_messages(bag, {f"/{topics.COMMAND}"}):
        command = decode_command(message)
        if command.frame_sequence:
            answers[command.frame_sequence] = command
        else:
            watchdog_commands.append(command)
    watchdog_commands.reverse()

    def answer_to(gait: GaitState, before: Command) -> Command:
        unanswered = Command(gait.frame.time_s, 0, 0.0, before.safety, step_count=before.step_count)
        while watchdog_commands and watchdog_commands[-1].time_s <= gait.frame.time_s:
            unanswered = watchdog_commands.pop()
        return answers.get(gait.frame.sequence, unanswered)

    origin_s = recording_origin_s(_first_sample_s(bag))
    with ResultWriter(folder, origin_s) as results:
        command = Command(0.0, 0, 0.0, Safety.DISARMED)
        for topic, *_, message in read_messages(bag, {f"/{topics.GAIT}", f"/{topics.SAFETY}"}):
            if topic == f"/{topics.SAFETY}":
                if (state := decode_safety(message)).time_s <= end_s:
                    results.add_safety(state)
            elif (gait := decode_gait(message)).frame.time_s <= end_s:
                command = answer_to(gait, command)
                results.add(gait, command)
        return results.summary()


def _first_sample_s(bag: Path) -> float:
    for *_, message in read_messages(bag, {f"/{topics.GAIT}"}):
        readings = decode_gait(message).frame.readings.values()
        return min((sample.time_s for reading in readings for sample in reading.new), default=0.0)
    return 0.0
