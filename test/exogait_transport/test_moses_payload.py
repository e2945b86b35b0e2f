import json
import math
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exogait_transport.moses import Calibrating, Measurement, parse_payload

MOTION = b'"LA":{"x":-0.0,"y":2.5e-1,"z":1.0},"Q":{"w":0.6,"x":0.0,"y":0.8,"z":0.0}}'
INSOLE = b'{"EA":{"x":1.0,"y":2.0,"z":3.0},"FSR":{"1thM":11,"5thM":55,"H":4095},' + MOTION
CRUTCH = b'{"FV":{"x":0.0,"y":0.0,"z":0.0},"LOAD":-3.25,' + MOTION

keys = st.sampled_from(["FSR", "LOAD", "LA", "Q", "CalibrationStatus", "H", "5thM", "1thM", *"wxyz"])
documents = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda members: st.dictionaries(keys, members) | st.lists(members, max_size=2),
    max_leaves=8,
)
spliced = st.builds(
    lambda payload, at, cut, patch: payload[:at] + patch + payload[at + cut :],
    st.sampled_from([INSOLE, CRUTCH]),
    st.integers(0, len(INSOLE)),
    st.integers(0, 4),
    st.binary(max_size=3) | st.sampled_from([b"9", b"e999", b"null", b"-"]),
)


def test_a_payload_is_classified_by_its_keys():
    motion = ((0.0, 0.25, 1.0), (0.6, 0.0, 0.8, 0.0))
    assert parse_payload(INSOLE) == Measurement("insole", (4095, 55, 11), *motion)
    assert parse_payload(CRUTCH) == Measurement("crutch", (-3.25,), *motion)
    status = b'{"CalibrationStatus":{"accel":2,"gyro":3,"mag":0,"sys":1}}'
    assert parse_payload(status) == Calibrating(gyro=3, accel=2, mag=0)


@pytest.mark.parametrize("count", [b"null", b"4096", b"-1", b"1e999", b"9" * 330])
def test_a_count_that_the_converter_cannot_give_is_nan(count):
    assert math.isnan(parse_payload(INSOLE.replace(b"4095", count)).loads[0])


@pytest.mark.parametrize(
    "payload",
    [
        b"",
        b"Triggered",
        b"[" * 500,
        INSOLE[:-1],
        INSOLE.ljust(600),
        INSOLE.replace(b"55", b"true"),
        b"{" + MOTION,
    ],
)
def test_what_is_no_payload_is_refused(payload):
    with pytest.raises(ValueError, match=r"."):
        parse_payload(payload)


@given(st.binary(max_size=600) | spliced | documents.map(lambda document: json.dumps(document).encode()))
def test_arbitrary_bytes_are_refused_or_give_numbers_in_range(payload):
    with suppress(ValueError):
        parsed = parse_payload(payload)
        if isinstance(parsed, Measurement):
            assert not any(map(math.isinf, parsed.loads + parsed.quaternion_wxyz))
            assert parsed.kind == "crutch" or not any(count < 0 or count > 4095 for count in parsed.loads)
