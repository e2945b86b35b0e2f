"""Reads a file up to the zeros that a power loss can leave at its end, which must not pass for samples."""

import os
from typing import BinaryIO

# A sound file ends in fewer zeros than this.
_LEAST_PADDING_BYTES = 64
_STEP_BYTES = 1 << 16


class WrittenPart:
    def __init__(self, file: BinaryIO, start: int) -> None:
        self._file = file
        size = end = file.seek(0, os.SEEK_END)
        while end:
            block_start = file.seek(max(0, end - _STEP_BYTES))
            end = block_start + len(file.read(end - block_start).rstrip(b"\0"))
            if end > block_start:
                break
        self._left = (end if size - end >= _LEAST_PADDING_BYTES else size) - file.seek(start)

    def read(self, count: int) -> bytes:
        data = self._file.read(max(0, min(count, self._left)))
        self._left -= len(data)
        return data
