"""The structure of a HEIC or AVIF file (ISO/IEC 23008-12): which of its items is the picture."""

import struct
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from emulator._base.errors import InputError
from emulator._base.picture import Size
from emulator._formats.containers.isobmff import IsoBox, open_boxes, track_references

_AVIF_BRANDS = {b"avif", b"avis"}
_HEIF_BRANDS = {b"mif1", b"mif2", b"msf1", b"heic", b"heix", b"hevc", b"heim", b"heis"}
_ALPHA_URNS = (b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha", b"urn:mpeg:hevc:2015:auxid:1")
_FULL_BOX = 4
"""The number of bytes of version and flags with which many boxes begin."""


@dataclass(frozen=True)
class HeifItem:
    id: int
    kind: bytes
    """The item's codec, such as hvc1 or av01, or how it is derived from others, such as grid."""
    properties: list[tuple[bytes, bytes]]
    """The type and payload of each property. clap, irot and imir apply in this order."""
    references: dict[bytes, list[int]]

    def payload(self, kind: bytes, prefix: bytes = b"") -> bytes:
        """Return the first property of this type that begins with `prefix`, or empty bytes."""
        found = (data for each, data in self.properties if each == kind and data.startswith(prefix))
        return next(found, b"")

    @property
    def size(self) -> Size:
        extents = self.payload(b"ispe")
        return int.from_bytes(extents[4:8]), int.from_bytes(extents[8:12])


@dataclass(frozen=True)
class HeifStill:
    primary: HeifItem
    alpha: HeifItem | None
    items: dict[int, HeifItem]

    @property
    def has_other_pictures(self) -> bool:
        """Whether there is a picture besides the primary one, its tiles, thumbnails and alpha."""
        parts = {part for item in self.items.values() for part in item.references.get(b"dimg", [])}
        return any(
            item is not self.primary
            and item.kind == self.primary.kind
            and item.id not in parts
            and not {b"thmb", b"auxl"} & set(item.references)
            for item in self.items.values()
        )


@dataclass(frozen=True)
class HeifSequence:
    colour_track: int | None
    """The ID of the colour track. It is given only if there is also an alpha track."""
    alpha_track: int | None
    is_premultiplied: bool


def heif_format(head: bytes) -> str | None:
    """Return "AVIF", "HEIF" or None, according to the brands in the file's first box."""
    if head[4:8] != b"ftyp":
        return None
    brands = {head[at : at + 4] for at in range(8, min(int.from_bytes(head[:4]), len(head)), 4)}
    if brands & _AVIF_BRANDS:
        return "AVIF"
    return "HEIF" if brands & _HEIF_BRANDS else None


def read_heif_structure(path: Path) -> HeifStill | HeifSequence:
    with open_boxes(path) as root:
        if any(root.find(b"moov", b"trak")):
            alpha, colour = next(iter(track_references(root, b"auxl").items()), (None, None))
            return HeifSequence(colour, alpha, colour in track_references(root, b"prem"))
        for meta in root.find(b"meta"):
            items = _items(meta)
            for pitm in meta.find(b"pitm", skip=_FULL_BOX):
                if primary := items.get(int.from_bytes(pitm.read()[_FULL_BOX:])):
                    return HeifStill(primary, _alpha_of(primary, items), items)
    raise InputError(f"{path} is damaged or cut short: it names no primary picture.")


def _alpha_of(primary: HeifItem, items: dict[int, HeifItem]) -> HeifItem | None:
    for item in items.values():
        is_alpha = item.payload(b"auxC")[_FULL_BOX:].partition(b"\0")[0] in _ALPHA_URNS
        if is_alpha and primary.id in item.references.get(b"auxl", []):
            return item
    return None


def _items(meta: IsoBox) -> dict[int, HeifItem]:
    properties, references, items = _properties(meta), _references(meta), {}
    for iinf in meta.find(b"iinf", skip=_FULL_BOX):
        count_bytes = 4 if iinf.read()[0] else 2
        for infe in iinf.find(b"infe", skip=_FULL_BOX + count_bytes):
            fields = infe.read()  # The ID, which has 32 bits in version 3, protection and type.
            number, kind = struct.unpack_from(">4xI2x4s" if fields[0] > 2 else ">4xH2x4s", fields)
            items[number] = HeifItem(number, kind, properties[number], references[number])
    return items


def _properties(meta: IsoBox) -> dict[int, list[tuple[bytes, bytes]]]:
    result: dict[int, list[tuple[bytes, bytes]]] = defaultdict(list)
    for iprp in meta.find(b"iprp", skip=_FULL_BOX):
        # 256 bytes hold every property that is used here; an ICC profile would be far longer.
        pool = [
            (box.kind, box.read()[:256]) for ipco in iprp.find(b"ipco") for box in ipco.children()
        ]
        for ipma in iprp.find(b"ipma"):
            fields, position = ipma.read(), _FULL_BOX + 4  # After a count of items.
            entry = struct.Struct(">IB" if fields[0] else ">HB")
            # An index counts from 1, and its top bit says whether the property is essential.
            code, mask = ("H", 0x7FFF) if fields[3] & 1 else ("B", 0x7F)
            for _ in range(int.from_bytes(fields[_FULL_BOX:position])):
                item, count = entry.unpack_from(fields, position)
                indices = struct.unpack_from(f">{count}{code}", fields, position + entry.size)
                result[item] += [pool[(index & mask) - 1] for index in indices if index & mask]
                position += entry.size + count * struct.calcsize(code)
    return result


def _references(meta: IsoBox) -> dict[int, dict[bytes, list[int]]]:
    result: dict[int, dict[bytes, list[int]]] = defaultdict(dict)
    for iref in meta.find(b"iref", skip=_FULL_BOX):
        code = "I" if iref.read()[0] else "H"
        for box in iref.children(skip=_FULL_BOX):
            fields, header = box.read(), struct.Struct(f">{code}H")
            item, count = header.unpack_from(fields)
            result[item][box.kind] = [*struct.unpack_from(f">{count}{code}", fields, header.size)]
    return result
