"""Makes the result files of a live run from its bag, so that they show what went over the wire."""

from itertools import islice
from pathlib import Path

from exogait_core import topics
from exogait_core.assistance import Command, Safety
from exogait_core.gait import GaitState
from exogait_core.pipeline_messages import decode_command, decode_gait, decode_safety
from exogait_core.sensor_messages import SENSOR_TYPES
from exogait_core.stamps import recording_origin_s, stamp_seconds
from exogait_recording.bag_reader import read_messages
from exogait_recording.results import ResultWriter

# Every stream's first sample is among these.
_OPENING_MESSAGES = 5000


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

    first_s, end_s = _first_sample_s(bag), _last_sample_s(bag)
    with ResultWriter(folder, recording_origin_s(first_s)) as results:
        command = Command(0.0, 0, 0.0, Safety.DISARMED)
        for topic, *_, message in read_messages(bag, {f"/{topics.GAIT}", f"/{topics.SAFETY}"}):
            if topic == f"/{topics.SAFETY}":
                if (state := decode_safety(message)).time_s <= end_s:
                    results.add_safety(state)
            elif first_s <= (gait := decode_gait(message)).frame.time_s <= end_s:
                command = answer_to(gait, command)
                results.add(gait, command)
        return results.summary()


def _first_sample_s(bag: Path) -> float:
    """As a reader of the bag finds it, so that replaying the bag gives the same times."""
    stamps_s = [
        stamp_seconds(message.header.stamp) + min(getattr(message, "offsets_s", ()), default=0.0)
        for _, type_name, _, message in islice(read_messages(bag), _OPENING_MESSAGES)
        if type_name in SENSOR_TYPES.values()
    ]
    return float(min(stamps_s, default=0.0))


def _last_sample_s(bag: Path) -> float:
    """Later frames only tell that the source has ended."""
    end_s = 0.0
    for *_, frame in read_messages(bag, {f"/{topics.FRAME}"}):
        if frame.new_counts.any():
            end_s = stamp_seconds(frame.header.stamp)
    return end_s
