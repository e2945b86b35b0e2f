import unittest

import pytest

pytest.importorskip("launch_testing", reason="launch_testing comes with a stock ROS 2 installation")

import launch_testing
from exogait_msgs.msg import GaitState

from exogait_core import topics
from support.launching import launch_under_test, scratch_folder
from support.playback import events_by_epoch, offline_events, simulated_bag
from support.probe import Probe

pytestmark = pytest.mark.live


@pytest.mark.launch_test
@launch_testing.parametrize("use_sim_time", ["false", "true"])
def generate_test_description(use_sim_time):
    bag = simulated_bag(scratch_folder() / "bag")
    arguments = {"recording": bag, "loop": "true", "use_sim_time": use_sim_time}
    description, environment = launch_under_test("replay", arguments)
    return description, {"environment": environment, "bag": bag}


class TestReplay(unittest.TestCase):
    def test_the_second_time_round_gives_the_offline_events(self, environment, bag):
        with Probe(environment) as probe:
            states = probe.collect(GaitState, topics.GAIT)
            probe.wait_until(lambda: states and states[-1].frame.epoch == 2, "two plays", timeout_s=90)
        assert events_by_epoch(states)[1] == offline_events(bag)
