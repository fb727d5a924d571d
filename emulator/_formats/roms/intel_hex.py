"""Intel HEX files. Their addresses count bytes, or whole words if Quartus wrote them."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from emulator._base.errors import InputError, quoted
from emulator._formats.roms.memory import MAX_WORDS, Memory
from emulator._formats.text import Line, check_count

# A colon, then in bytes: the data's length, two of address, the type, the data and a checksum.
_RECORD = re.compile(r":((?:[0-9a-fA-F]{2}){5,260})")
_DATA, _END, _SEGMENT, _START_SEGMENT, _LINEAR, _START_LINEAR = range(6)


@dataclass(frozen=True)
class _DataRecord:
    address: int
    data: bytes
    line: Line


def is_record(line: Line) -> bool:
    return _RECORD.fullmatch(line.text.strip(' \t",;')) is not None


def read_intel_hex(path: Path, lines: list[Line]) -> Memory:
    records = sorted(_data_records(path, lines), key=lambda record: record.address)
    size = _bytes_per_address(records)
    remarks = [f"its addresses count {'bytes' if size == 1 else 'words'}"]
    if records and records[0].address:
        remarks.append(f"the table starts at address {records[0].address:#x}")
    content = [(byte, record.line) for record in records for byte in record.data]
    memory = replace(Memory.of(path, content, *remarks), is_bytes=True)
    return memory if size == 1 else memory.joined(size, "big")


def _data_records(path: Path, lines: list[Line]) -> list[_DataRecord]:
    records: list[_DataRecord] = []
    base = count = 0
    for line in lines:
        if not is_record(line):
            raise line.error(f"{quoted(line.text)} is not an Intel HEX record.")
        record = bytes.fromhex(line.text.strip(' \t",;:'))
        kind, data = record[3], record[4:-1]
        if len(data) != record[0]:
            raise line.error(f"the record has {len(data)} bytes of data, but says {record[0]}.")
        if sum(record) % 256:
            raise line.error("the record's checksum is wrong.")
        if kind == _END:
            if line is not lines[-1]:
                raise line.error("more follows this end-of-file record.")
            return records
        if kind in (_SEGMENT, _LINEAR) and len(data) == 2:
            base = int.from_bytes(data) << (4 if kind == _SEGMENT else 16)
        elif kind not in (_DATA, _START_SEGMENT, _START_LINEAR):
            raise line.error(f"Intel HEX has no record of type {kind} and length {len(data)}.")
        elif kind == _DATA and data:
            records.append(_DataRecord(base + int.from_bytes(record[1:3]), data, line))
            check_count(count := count + len(data), "bytes", path, 2 * MAX_WORDS)
    raise InputError(f"{path} is cut short: it has no end-of-file record, :00000001FF.")


def _bytes_per_address(records: list[_DataRecord]) -> int:
    """Infer the word size from the first two records, and check that all follow without a gap."""
    size = 0
    for record, following in pairwise(records):
        step = following.address - record.address
        size = size or len(record.data) // max(step, 1)
        if not 1 <= size <= 8 or len(record.data) != size * step or len(following.data) % size:
            raise following.line.error(
                f"its address, {following.address:#x}, leaves a gap or overlaps the record before."
            )
    return size or 1
