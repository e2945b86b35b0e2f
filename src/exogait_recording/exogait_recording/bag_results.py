"""Makes the result files of a live run from its bag, so that they show what went over the wire."""

from pathlib import Path

from exogait_core import topics
from exogait_core.assistance import Command, Safety
from exogait_core.gait import GaitState
from exogait_core.pipeline_messages import decode_command, decode_frame, decode_gait, decode_safety
from exogait_core.stamps import recording_origin_s, stamp_seconds
from exogait_recording.bag_reader import read_messages
from exogait_recording.results import ResultWriter


def write_results_from_bag(bag: Path, folder: Path) -> list[str]:
    """Returns the summary."""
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

    first_s, end_s = _sample_span_s(bag)
    with ResultWriter(folder, recording_origin_s(first_s)) as results:
        command = Command(0.0, 0, 0.0, Safety.DISARMED)
        for topic, *_, message in read_messages(bag, {f"/{topics.GAIT}", f"/{topics.SAFETY}"}):
            if topic == f"/{topics.SAFETY}":
                if (state := decode_safety(message)).time_s <= end_s:
                    results.add_safety(state)
            elif (gait := decode_gait(message)).frame.time_s <= end_s:
                command = answer_to(gait, command)
                results.add(gait, command)
        return results.summary()


def _sample_span_s(bag: Path) -> tuple[float, float]:
    """The first sample's time, and that of the last frame with a new one. Later frames are left out of
    the results, as they only tell that the source has ended."""
    first_s = end_s = None
    for *_, message in read_messages(bag, {f"/{topics.FRAME}"}):
        if message.new_counts.any():
            end_s = stamp_seconds(message.header.stamp)
            if first_s is None:
                readings = decode_frame(message).readings.values()
                first_s = min(sample.time_s for reading in readings for sample in reading.new)
    return first_s or 0.0, end_s or 0.0
