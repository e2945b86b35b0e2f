"""Whatever dies, hangs or falls silent, the simulated exoskeleton ends up safe and stays so."""

import pytest
from exogait_msgs.msg import SafetyState

from exogait_core.resources import find_config
from support.sabotage import sabotaged_graph

pytestmark = pytest.mark.live


def quick_to_latch(name, folder):
    text = find_config("profiles", name).read_text()
    text += "" if "supervision:" in text else "supervision:\n"
    (folder / "profile.yaml").write_text(text + "  latch_after_s: 0.4\n")
    return folder / "profile.yaml"


@pytest.mark.parametrize(("rig", "profile"), [("simulated", "hip_exosuit"), ("moses", "rigid_stepper")])
def test_each_node_is_killed_and_frozen_and_each_sensor_dropped(
    ros_environment, probe, tmp_path, rig, profile
):
    path = quick_to_latch(profile, tmp_path)
    with sabotaged_graph(
        probe, ros_environment, tmp_path, rig, path, walks=profile == "hip_exosuit"
    ) as graph:
        for name in graph.faults:
            graph.arm()
            with graph.failing(name):
                if name.endswith("supervisor"):
                    probe.wait_until(lambda: graph.machine[-1].command_expired, "the last command to expire")
                    probe.spin_for(0.6)
                else:
                    probe.wait_until(lambda: graph.safety[-1].safety == SafetyState.SAFETY_FAULT, "a fault")
                    # On a busy computer a stall may come before the sensor's timeout.
                    causes = {"stale_request", *(["sensor_timeout"] if name.startswith("drop") else [])}
                    assert graph.safety[-1].cause in causes, name
            # Mending the fault, with whatever backlog that releases, must not move the machine again.
            graph.machine.clear()
            probe.wait_until(lambda: graph.machine and not graph.machine[-1].command_expired, "commands")
            probe.spin_for(0.2)
            assert all(state.in_safe_state for state in graph.machine), name
            assert not any(state.left_force_n or state.right_force_n for state in graph.machine), name
            expected = SafetyState.SAFETY_DISARMED if name == "kill_supervisor" else SafetyState.SAFETY_FAULT
            probe.wait_until(lambda: graph.safety[-1].safety == expected, f"the state after {name}")  # noqa: B023
