"""The readers on the public recordings, against what those say of themselves."""

import numpy as np
import pytest

from exogait_core.gait import EventKind
from exogait_core.rig import Segment
from exogait_core.samples import Side, StreamKind
from exogait_recording.readers import find_recordings, read_recording
from support.data import DATA, needs_data

pytestmark = needs_data


@pytest.mark.parametrize(
    ("folder", "format_name", "count"),
    [
        ("bags", "bag", 3),
        ("bds", "bds", 6),
        ("crutches", "crutches", 4),
        ("gaitmap", "gaitmap", 1),
        ("gaitndd", "wfdb", 33),
        ("gaitpdb", "gaitpdb", 41),
        ("gatech", "gatech", 16),
        ("hugadb", "hugadb", 85),
        ("loadsol", "loadsol", 2),
        ("moticon", "moticon", 4),
        ("neura", "neura", 1),
        ("pedar", "pedar", 1),
        ("treadmill", "treadmill", 1),
        ("voisard", "voisard", 15),
    ],
)
def test_each_set_is_found_and_detected(folder, format_name, count):
    paths = find_recordings([DATA / folder])
    assert len(paths) == count
    for path in paths[:3]:
        recording = read_recording(path)
        assert recording.format_name == format_name
        assert all(series.valid.mean() > 0.8 for series in recording.series.values())


def test_amplified_gyros_are_found_as_the_published_list_has_them():
    """The list leaves the shins out."""
    faults = dict(line.split() for line in (DATA / "hugadb" / "gyro_faults.tsv").read_text().splitlines())
    for path in find_recordings([DATA / "hugadb"]):
        warnings = [warning.split()[1:3] for warning in read_recording(path).warnings]
        found = {side[0] + segment[0] for side, segment in warnings if segment != "shin"}
        assert found == set(faults.get(path.stem[-5:], "").split(",")) - {""}, path.name


@pytest.mark.parametrize("name", ["gaitmap", "voisard/1-4.json", "moticon/230927_102114.txt"])
def test_feet_swing_with_negative_gyro_y_before_the_reference_heel_strikes(name):
    recording = read_recording(DATA / name)
    for event in recording.reference_events[4:-4]:
        if event.kind is EventKind.HEEL_STRIKE:
            series = recording.series[f"{event.side}_foot_imu"]
            swing = (series.times_s > event.time_s - 0.25) & (series.times_s < event.time_s - 0.1)
            assert series.values[swing, 4].mean() < 0


@pytest.mark.parametrize(
    "name", ["voisard/1-4.json", "neura", "gatech/AB01/CW_ZI_1.npy", "hugadb/HuGaDB_v2_various_01_05.txt"]
)
def test_gravity_points_up_in_every_imu(name):
    recording = read_recording(DATA / name)
    for stream in recording.rig.of_kind(StreamKind.IMU):
        accel = recording.series[stream.name].values[:, :3]
        up = np.median(accel[:30] if stream.segment is Segment.FOOT else accel, axis=0)
        assert up[2] / np.linalg.norm(up) > 0.9, stream.name


def test_voisard_turns_go_the_documented_way():
    for trial, turn in (("2-2", "turn_right"), ("1-4", "turn_left")):
        labels = read_recording(DATA / "voisard" / f"{trial}_lf.txt").reference_modes.labels
        assert set(labels) == {"", "level", turn}


def test_a_loaded_crutch_tilts_forward_and_leans_toward_the_wearer():
    recording = read_recording(find_recordings([DATA / "crutches"])[0])
    for stream in recording.rig.streams.values():
        values = recording.series[stream.name].values[250:800]
        loaded = values[:, 4] == 1
        assert np.diff(values[:, 5])[loaded[1:]].mean() > 0
        assert (values[loaded, 6].mean() > 0) == (stream.side is Side.RIGHT)


def test_wfdb_invalid_samples_are_as_many_as_documented():
    assert read_recording(DATA / "gaitndd" / "hunt13.hea").repairs == {
        "invalid samples in right_insole": 2251
    }


def test_the_upside_down_ros1_imu_is_righted_and_its_zero_orientation_is_none(tmp_path):
    stream = "{kind: imu, segment: waist, topic: /imu/data_raw, axes: [x, -y, -z]}"
    (tmp_path / "lab.yaml").write_text(f"version: 1\nstreams: {{waist_imu: {stream}}}")
    recording = read_recording(DATA / "bags" / "phidgets_imu_upside_down.bag", str(tmp_path / "lab.yaml"))
    values = recording.series["waist_imu"].values
    assert values[:100, 2].mean() == pytest.approx(9.8, abs=0.3)
    assert np.isnan(values[:, 6:]).all()
