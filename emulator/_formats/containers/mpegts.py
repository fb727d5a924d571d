"""Telling whether an MPEG transport stream has lost packets, or is several streams joined.

Both cause a jump in its continuity counters.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from emulator._formats.binary import open_binary

_SYNC = 0x47
_PACKET_BYTES = 188
_FRAMINGS = ((188, 0), (192, 4), (192, 0), (204, 0))
"""The stride and offset of packets: plain, M2TS with a leading time code, or DVB with parity."""
_PAT = 0
"""The PID of the program association table, which a muxer writes before any frame."""
_MAX_FRAMES = 3
"""FFmpeg's parser lags, so it may flag corruption up to this many frames before the jump."""


def find_joins(path: Path, position: int, pid: int) -> list[int]:
    """Return the offsets at which new streams begin just after the frame at `position`.

    The list is empty if packets were lost instead. A new stream has its own PAT followed by the
    start of a frame, and the counters of both start afresh.
    """
    joins, frames = [], 0
    last_counter = pat_counter = None
    with open_binary(path) as file:
        for start, header in _headers(file, position):
            packet_pid = int.from_bytes(header[1:3]) & 0x1FFF
            starts_frame, has_payload = header[1] & 0x40, header[3] & 0x10
            counter = header[3] & 0x0F
            if packet_pid == _PAT and pat_counter is None:
                pat_counter = counter
            if packet_pid != pid or not has_payload:
                continue
            if header[1] & 0x80:  # A receiver could not correct this packet.
                return []
            if last_counter is not None and counter != (last_counter + 1) % 16:
                if not (starts_frame and counter == pat_counter and counter <= 1):
                    return []
                joins.append(start)
            last_counter, pat_counter = counter, None
            frames += bool(starts_frame)
            if frames > _MAX_FRAMES:
                break
    return joins


def _headers(file: BinaryIO, position: int) -> Iterator[tuple[int, bytes]]:
    """Yield each packet's position and first four bytes, for as long as packets stay in sync."""
    file.seek(position)
    sample = file.read(4 * _PACKET_BYTES)
    for stride, offset in _FRAMINGS:
        if set(sample[offset::stride]) == {_SYNC}:
            file.seek(position + offset)
            while len(packet := file.read(stride)) >= _PACKET_BYTES and packet[0] == _SYNC:
                yield position, packet[:4]
                position += stride
            return
