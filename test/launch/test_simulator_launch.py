import unittest

import pytest

pytest.importorskip("launch_testing", reason="launch_testing comes with a stock ROS 2 installation")

import launch_testing
from exogait_msgs.msg import ExoskeletonState

from exogait_core import topics
from exogait_recording.readers import read_recording
from support.launching import launch_under_test, scratch_folder
from support.probe import Probe

pytestmark = pytest.mark.live


@pytest.mark.launch_test
@launch_testing.parametrize("rig, composed", [("simulated", "true"), ("moses", "false")])
def generate_test_description(rig, composed):
    folder = scratch_folder()
    # A name that YAML would read as a number.
    arguments = {"rig": rig, "composed": composed, "seconds": 600, "recordings": folder, "record": "1e3"}
    description, environment = launch_under_test("simulator", arguments)
    return description, {"environment": environment, "bag": folder / "1e3"}


class TestWalk(unittest.TestCase):
    def test_the_simulated_exoskeleton_pulls(self, environment):
        with Probe(environment) as probe:
            states = probe.collect(ExoskeletonState, topics.EXOSKELETON)
            assert probe.wait_until(lambda: states and states[-1].left_force_n > 20, "a pull", timeout_s=90)


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_every_node_ends_well_and_the_recording_is_whole(self, proc_info, bag):
        launch_testing.asserts.assertExitCodes(proc_info)
        recording = read_recording(bag)
        assert not recording.warnings
        assert any(command.left_assist for command in recording.commands)
