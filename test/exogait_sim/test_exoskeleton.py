import math
from dataclasses import replace

import pytest

from exogait_core import Side
from exogait_core.assistance import Command, Safety
from exogait_core.profile import Machine
from exogait_sim.exoskeleton import SimulatedExoskeleton

PULL = Command(0.0, 1, 0.08, Safety.ACTIVE, left_force_n=60.0)
STEP = Command(0.0, 1, 0.08, Safety.ACTIVE, step=Side.LEFT, step_count=1, support_multiplier=1.4)


def test_a_suit_pulls_until_the_command_expires():
    suit = SimulatedExoskeleton(Machine.EXOSUIT)
    assert suit.state(0.0).in_safe_state
    suit.obey(PULL, 1.0, age_s=0.03)
    assert (suit.state(1.04).left_force_n, suit.state(1.04).in_safe_state) == (60, False)
    after = suit.state(1.06)
    assert (after.left_force_n, after.in_safe_state, after.command_expired) == (0, True, True)


@pytest.mark.parametrize(("command", "age_s"), [(PULL, 0.1), (replace(PULL, right_force_n=math.nan), 0.0)])
def test_an_old_or_non_finite_command_is_ignored(command, age_s):
    suit = SimulatedExoskeleton(Machine.EXOSUIT)
    suit.obey(command, 1.0, age_s)
    assert suit.state(1.0).left_force_n == 0


def test_a_rigid_machine_takes_one_step_for_each_count_even_from_a_restarted_supervisor():
    machine, counts = SimulatedExoskeleton(Machine.RIGID), []
    restarted = Command(0.0, 0, 0.08, Safety.DISARMED, safe_posture=True)
    for command in (STEP, STEP, restarted, STEP, replace(STEP, step_count=2, safe_posture=True)):
        machine.obey(command, 1.0)
        counts.append(machine.state(1.0).step_count)
    assert counts == [1, 1, 1, 2, 2]


def test_a_rigid_machine_stands_on_its_own_gains_when_commands_stop():
    machine = SimulatedExoskeleton(Machine.RIGID)
    machine.obey(STEP, 1.0)
    assert (machine.state(1.0).in_safe_state, machine.state(1.0).support_multiplier) == (False, 1.4)
    assert (machine.state(2.0).in_safe_state, machine.state(2.0).support_multiplier) == (True, 1.0)
