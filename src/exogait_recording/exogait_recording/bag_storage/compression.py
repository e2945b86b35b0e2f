"""Unpacks as much of a chunk as is there."""

import bz2
from collections.abc import Iterator
from typing import Any

from exogait_recording.bag_storage.records import MOST_RECORD_BYTES, Damage

# Fed in small pieces, so that the size can be checked before a crafted chunk fills the memory.
_PIECE_BYTES = 4096


def _decompressor(compression: str) -> Any:
    if compression == "zstd":
        import zstandard

        return zstandard.ZstdDecompressor().decompressobj()
    if compression == "lz4":
        import lz4.frame

        return lz4.frame.LZ4FrameDecompressor()
    if compression == "bz2":
        return bz2.BZ2Decompressor()
    raise Damage(f"uses the unknown compression {compression!r}")


def unpacked_pieces(pieces: Iterator[bytes], compression: str) -> Iterator[bytes]:
    """Ends quietly where the data is cut off or damaged; the caller knows how much to expect."""
    decompressor = _decompressor(compression)
    for piece in pieces:
        try:
            unpacked = decompressor.decompress(piece)
        except Exception:  # each library has its own
            return
        yield unpacked


def unpack(data: bytes, compression: str) -> bytes:
    if compression in ("", "none"):
        return data
    whole = bytearray()
    pieces = (data[start : start + _PIECE_BYTES] for start in range(0, len(data), _PIECE_BYTES))
    for piece in unpacked_pieces(pieces, compression):
        whole += piece
        if len(whole) > MOST_RECORD_BYTES:
            raise Damage(f"has a chunk of over {MOST_RECORD_BYTES} bytes")
    return bytes(whole)
