import math
import re
import struct
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exogait_transport.faults import Faults
from exogait_transport.wire import MAGIC, MOST_BYTES, Column, Decoder, Encoding, encode_frame
from support.data import ROOT

FRAME = encode_frame(3, 7, 1000, [(1.5, -2.0, 4.0)])
ROW = [(1.5, -2.0, 4.0)]

pieces = st.one_of(
    st.binary(max_size=40),
    st.sampled_from([FRAME, FRAME[:9], FRAME[:22], MAGIC, MAGIC[:1], b"\n", b"1,2,3\r\n", b"7,", b"nan"]),
)
byte_streams = st.lists(pieces, max_size=12).map(b"".join)
columns = st.lists(st.sampled_from(Column), max_size=2, unique=True)


def decode(*chunks, columns=()):
    faults = Faults()
    decoder = Decoder(columns, faults)
    return [packet for chunk in chunks for packet in decoder.feed(chunk)], faults.counts


def with_header(at, replacement):
    header = FRAME[:at] + replacement + FRAME[at + len(replacement) : 16]
    frame = header + struct.pack("<H", zlib.crc32(header) & 0xFFFF) + FRAME[18:-4]
    return frame + struct.pack("<I", zlib.crc32(frame))


def test_the_example_in_the_manual_is_a_frame():
    manual = (ROOT / "docs" / "wire-format.md").read_text("utf-8")
    (packet,), _ = decode(bytes.fromhex(re.search(r"^ +(eb 90( \w\w)+)$", manual, re.M)[1]))
    assert (packet.unit, packet.sequence, packet.ticks, packet.rows) == (0, 1, 10000, [(100, 2000, 4095)])


@pytest.mark.parametrize("encoding", Encoding)
def test_a_batch_comes_back_with_its_counters_wrapped(encoding):
    rows = [(1, 2), (3, 4), (5, 6)]
    (packet,), _ = decode(encode_frame(9, 2**16 + 5, 2**32 + 8, rows, encoding, period_us=2000))
    assert (packet.unit, packet.sequence, packet.ticks, packet.rows) == (9, 5, 8, rows)
    assert packet.period_s == pytest.approx(0.002)


def test_frames_split_at_every_byte_are_joined():
    packets, faults = decode(*(bytes([byte]) for byte in FRAME * 3))
    assert [packet.rows for packet in packets] == [ROW] * 3
    assert not faults


def test_any_flipped_bit_costs_that_frame_and_does_not_delay_the_next():
    for bit in range(8 * len(FRAME)):
        spoiled = (int.from_bytes(FRAME) ^ 1 << bit).to_bytes(len(FRAME))
        assert [packet.rows for packet in decode(spoiled + FRAME)[0]] == [ROW]


def test_a_truncated_frame_does_not_take_the_next_with_it():
    for length in range(1, len(FRAME)):
        assert len(decode(FRAME[:length] + FRAME)[0]) == 1


@pytest.mark.parametrize(
    ("frame", "fault"),
    [
        (with_header(2, b"\x02"), "unknown_version"),
        (with_header(4, b"\x09"), "corrupt_frames"),
        (with_header(5, b"\x00"), "corrupt_frames"),
        (with_header(6, b"\xff\xff"), "oversized"),
    ],
)
def test_a_well_checksummed_frame_that_cannot_be_read_is_counted(frame, fault):
    packets, faults = decode(frame + FRAME)
    assert (len(packets), faults) == (1, {fault: 1})


def test_arduino_lines_are_read_but_not_the_first_which_may_lack_digits():
    packets, faults = decode(b"23,456\r\nBooting...\r\n1023, 4.5,\r\n\r\n-1e2,ovf\n1_0,2\n5,")
    assert packets[0].rows == [(1023.0, 4.5)]
    assert packets[1].rows[0] == pytest.approx((-100.0, math.nan), nan_ok=True)
    assert (len(packets), faults) == (2, {"unreadable_lines": 2})


def test_leading_columns_give_unit_and_time():
    (packet,), _ = decode(b"\nIMU,2,-1,0.5\n", columns=(Column.SKIP, Column.UNIT, Column.TIME_MS))
    assert (packet.unit, packet.ticks, packet.tick_s, packet.rows) == (2, 2**32 - 1, 0.001, [(0.5,)])


def test_numbers_printed_between_frames_are_no_samples():
    assert [packet.rows for packet in decode(FRAME + b"\n1,2,3\n" + FRAME)[0]] == [ROW] * 2


def test_an_endless_line_is_refused_and_its_tail_is_no_sample():
    packets, faults = decode(b"\n", *[b"1," * 1000] * 50, b"2\n3,4\n")
    assert [packet.rows for packet in packets] == [[(3.0, 4.0)]]
    assert faults["oversized"]


def test_a_datagram_stands_alone():
    faults = Faults()
    decoder = Decoder((), faults)
    assert decoder.datagram(FRAME[:20]) == decoder.datagram(b"1," * MOST_BYTES) == []
    assert [packet.rows for packet in decoder.datagram(b"1,2\n3,4")] == [[(1, 2)], [(3, 4)]]
    assert len(decoder.datagram(FRAME * 2)) == 2
    assert faults.counts == {"corrupt_frames": 1, "oversized": 1}


@given(byte_streams, st.integers(1, 30), columns)
def test_arbitrary_bytes_give_the_same_packets_however_they_are_split(data, size, columns):
    chunks = [data[start : start + size] for start in range(0, len(data), size)]
    assert repr(decode(*chunks, columns=columns)[0]) == repr(decode(data, columns=columns)[0])


@given(byte_streams)
def test_frames_are_found_after_arbitrary_bytes(data):
    assert [packet.rows for packet in decode(data + FRAME * 2)[0][-2:]] == [ROW] * 2


@given(byte_streams, columns)
def test_an_arbitrary_datagram_leaves_the_next_intact(data, columns):
    decoder = Decoder(columns, Faults())
    assert all(row for packet in decoder.datagram(data) for row in packet.rows)
    assert [packet.rows for packet in decoder.datagram(FRAME)] == [ROW]
