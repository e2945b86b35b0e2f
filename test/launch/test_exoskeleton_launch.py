import os
import signal
import unittest

import pytest

pytest.importorskip("launch_testing", reason="launch_testing comes with a stock ROS 2 installation")

from exogait_msgs.msg import Command
from launch_ros.actions import Node

from exogait_core import topics
from support.launching import launch_under_test, scratch_folder
from support.probe import Probe

pytestmark = pytest.mark.live

RIG = """\
version: 1
streams:
  left_insole: {{kind: insole, side: left, rate_hz: 100, layout: eight_cell, unit: newton}}
  right_insole: {{kind: insole, side: right, rate_hz: 100, layout: eight_cell, unit: newton}}
  waist_imu:
    {{kind: imu, segment: waist, rate_hz: 100, required: false, device: {{link: serial, port: {port}}}}}
"""


@pytest.mark.launch_test
def generate_test_description():
    folder = scratch_folder()
    (folder / "rig.yaml").write_text(RIG.format(port=folder / "unplugged"))
    parameters = {"rig": "simulated", "seconds": 600.0}
    wearer = Node(package="exogait_sim", executable="walker", namespace="test", parameters=[parameters])
    arguments = {"rig": folder / "rig.yaml", "recordings": folder}
    description, environment = launch_under_test("exoskeleton", arguments, wearer)
    return description, {"environment": environment}


def pid_of(proc_info, executable):
    """The newest process of that executable."""
    (process,) = [p for p in proc_info.processes() if p.process_details["name"].startswith(executable)]
    return process.process_details["pid"]


class TestRespawn(unittest.TestCase):
    def test_a_dead_driver_is_started_again(self, proc_info, environment):
        with Probe(environment) as probe:
            probe.wait_for_nodes("imu_driver")
            first = pid_of(proc_info, "imu_driver")
            os.kill(first, signal.SIGKILL)
            second = probe.wait_until(
                lambda: {pid_of(proc_info, "imu_driver")} - {first}, "a new driver"
            ).pop()
            assert os.path.exists(f"/proc/{second}")

    def test_the_supervisor_starts_disarmed_and_comes_back_so(self, proc_info, environment):
        with Probe(environment) as probe:
            commands = probe.collect(Command, topics.COMMAND)
            probe.wait_until(lambda: commands and commands[-1].frame_sequence, "answered frames")
            assert {command.safety for command in commands} == {Command.SAFETY_DISARMED}
            probe.wait_until(lambda: probe.call(topics.ARM).success, "arming")
            probe.wait_until(lambda: commands[-1].left_assist > 0, "assistance")

            os.kill(pid_of(proc_info, "supervisor"), signal.SIGKILL)
            probe.spin_for(0.5)
            commands.clear()
            probe.wait_until(lambda: len(commands) > 200, "the new supervisor")
            assert {(c.safety, c.left_force_n, c.right_force_n) for c in commands} == {
                (Command.SAFETY_DISARMED, 0, 0)
            }
