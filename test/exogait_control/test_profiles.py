import dataclasses

import pytest
import yaml

from exogait_control.hip_exosuit import HipGains
from exogait_control.registry import ENTRY_POINT_GROUP, create_control_law
from exogait_control.rigid_stepper import StepperGains
from exogait_core import InputError
from exogait_core.profile import Checks, ExosuitLimits, RigidLimits, Supervision, load_profile
from exogait_core.resources import find_config
from support.data import ROOT
from support.supervised import Scene, make_rig

CHECKS = {"both_legs": True, "crutches_down": False, "forward_motion": False, "orientation": "if_fitted"}
JOINT = {"name": "hip", "signal": "left_force_n"}


def edited(folder, **changes):
    """The shipped hip_exosuit profile with some keys replaced; None removes one."""
    document = yaml.safe_load(find_config("profiles", "hip_exosuit").read_text()) | changes
    path = folder / "mine.yaml"
    path.write_text(yaml.safe_dump({key: value for key, value in document.items() if value is not None}))
    return path


def test_a_bare_on_and_off_are_read_as_words(tmp_path):
    checks = load_profile(edited(tmp_path, checks=CHECKS)).checks
    assert dataclasses.astuple(checks) == ("on", "off", "off", "if_fitted")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"machine": None}, "machine: is missing"),
        ({"machine": "wheelchair"}, "machine: must be one of exosuit, rigid"),
        ({"limits": None}, "limits: is missing"),
        ({"limits": {}}, "limits.peak_force_n: is missing"),
        ({"limits": {"peak_force_n": float("nan")}}, "limits.peak_force_n: expected a finite number"),
        ({"limits": {"peak_force_n": 40, "slack_force_n": 30}}, "limits: slack_force_n: must be at most"),
        ({"limits": {"peak_force_n": 40, "release_s": 0.5}}, "limits.release_s: must be at most 0.08"),
        ({"limits": {"most_support": 2}}, "limits.most_support: unknown key"),
        ({"checks": {"both_legs": True}}, "checks.crutches_down: is missing"),
        (
            {"checks": CHECKS | {"orientation": "maybe"}},
            "checks.orientation: must be one of on, if_fitted, off",
        ),
        ({"checks": CHECKS | {"crutches_down": True}}, "checks.crutches_down: guards the steps"),
        ({"supervision": {"timeout_s": 0}}, "supervision.timeout_s: must be at least"),
        ({"modes": ["unknown"]}, "modes: list at least one"),
        ({"gains": {"peak_asist": 0.5}}, "gains.peak_asist: unknown key; did you mean peak_assist"),
        ({"gains": {"peak_assist": 2}}, "gains.peak_assist: must be at most 1"),
        ({"law": "rigid_stepper"}, "law: rigid_stepper needs 'machine: rigid'"),
        ({"law": "other"}, "law: must be one of hip_exosuit, rigid_stepper"),
        ({"ros2_control": {"topic": "a b", "joints": [JOINT]}}, "ros2_control: topic:"),
        ({"ros2_control": {"topic": "a", "joints": [JOINT, JOINT]}}, "ros2_control: joints: list each"),
        (
            {"ros2_control": {"topic": "a", "joints": [JOINT | {"signal": "left_step"}]}},
            "has no signal left_step",
        ),
    ],
)
def test_a_wrong_profile_is_refused_with_its_file_and_key(tmp_path, changes, words):
    with pytest.raises(InputError, match=f"mine.yaml: .*{words}"):
        create_control_law(load_profile(edited(tmp_path, **changes)), make_rig())


def test_a_law_from_another_package_is_found_by_its_entry_point(tmp_path, monkeypatch):
    (tmp_path / "steady_law.py").write_text(
        "from exogait_core import AssistRequest\n"
        "class Steady:\n"
        "    def __init__(self, profile, rig): self.level = profile.gains['level']\n"
        "    def step(self, gait): return AssistRequest(gait, self.level)\n"
    )
    metadata = tmp_path / "steady_law-1.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: steady_law\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text(
        f"[{ENTRY_POINT_GROUP}]\nsteady = steady_law:Steady\nbroken = steady_law:Absent\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    rig = make_rig()
    law = create_control_law(load_profile(edited(tmp_path, law="steady", gains={"level": 0.25})), rig)
    assert law.step(Scene(rig).gait()).left_assist == 0.25
    with pytest.raises(InputError, match="law: broken cannot be loaded"):
        create_control_law(load_profile(edited(tmp_path, law="broken")), rig)


@pytest.mark.parametrize(
    "settings", [HipGains, StepperGains, ExosuitLimits, RigidLimits, Supervision, Checks]
)
def test_the_manual_gives_every_setting_with_its_default(settings):
    manual = (ROOT / "docs" / "control.md").read_text()
    for field in dataclasses.fields(settings):
        default = f" {field.default:g} |" if isinstance(field.default, int | float) else ""
        assert f"| `{field.name}` |{default}" in manual
