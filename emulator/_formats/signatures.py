"""Recognising formats that we do not read, so that a message names them instead of "damaged"."""

import re
from pathlib import Path

from emulator._base.errors import InputError
from emulator._formats.binary import file_head

MJPEG_SUFFIXES = (".mjpeg", ".mjpg")
"""Only the suffix distinguishes a stream of JPEG frames from a photograph followed by a preview."""
CAMERA_RAW = "camera raw"
CAMERA_RAW_SUFFIXES = frozenset(
    f".{name}"
    for name in (  # noqa: SIM905
        "3fr arw cr2 cr3 crw dcr dng erf fff iiq kdc mef mos mrw nef nrw orf pef raf rw2 rwl sr2 "
        "srf srw x3f"
    ).split()
)
UNREAD_PICTURE_SUFFIXES = CAMERA_RAW_SUFFIXES | {
    f".{name}"
    for name in "cin dds exr hdr ico j2c j2k jls jp2 jxl jxr pcx pfm psd svg xcf".split()  # noqa: SIM905
}

_UNREAD_PICTURES = {
    CAMERA_RAW: rb"II\*\0.{4}CR\x02|.{4}ftypcrx |II\x1a\0\0\0HEAPCCDR|FUJIFILMCCD-RAW"
    rb"|IIR[OS]|MMOR|IIU\0|\0MRM|FOVb",
    "JPEG XL": rb"\xff\x0a|\0\0\0\x0cJXL ",
    "JPEG 2000": rb"\xff\x4f\xff\x51|\0\0\0\x0cjP  (?!.{12}mjp2)",  # Motion JPEG 2000 is video.
    "JPEG XR": rb"II\xbc",
    "JPEG XS": rb"\xff\x10\xff\x50|\0\0\0\x0cJXS ",
    "JPEG-LS": rb"\xff\xd8\xff\xf7",
    "OpenEXR": rb"\x76\x2f\x31\x01",
    "Radiance HDR": rb"#\?(RADIANCE|RGBE)",
    "floating-point PFM": rb"P[FfHh]\s",
    "Cineon": rb"\x80\x2a\x5f\xd7|\xd7\x5f\x2a\x80",
    "Photoshop PSD": rb"8BPS",
    "GIMP XCF": rb"gimp xcf",
    "SVG": rb"(\xef\xbb\xbf)?\s*(<[?!].*)?<(svg|!DOCTYPE svg)[\s>]",
    "PDF": rb"%PDF-",
    "PostScript": rb"%!PS|\xc5\xd0\xd3\xc6",
    "Windows metafile": rb"\xd7\xcd\xc6\x9a|\x01\0\0\0.{36} EMF",
    "ICO icon": rb"\0\0\x01\0[^\0]\0..[\0\x02\x10]\0",
    "CUR cursor": rb"\0\0\x02\0[^\0]\0..[\0\x02\x10]\0",
    "ICNS icon": rb"icns",
    "DDS texture": rb"DDS ",
    "KTX texture": rb"\xabKTX ",
    "PCX": rb"\x0a[\0\x02-\x05]\x01[\x01\x02\x04\x08]",
    "Sun raster": rb"\x59\xa6\x6a\x95",
    "XWD": rb"\0\0..\0\0\0\x07\0\0\0[\0-\x02]",
    "XBM": rb"#define \S*width ",
    "XPM": rb"/\* XPM \*/",
    "FITS": rb"SIMPLE  =",
    "DICOM": rb"(?!II|MM).{128}DICM",  # Some are TIFF files as well.
    "MNG": rb"\x8aMNG",
    "farbfeld": rb"farbfeld",
}
_UNREAD_VIDEOS = {
    "RealMedia": rb"\.RMF",
    "Flash SWF": rb"[FCZ]WS[\x01-\x30]",
    "Bink": rb"BIK[b-k]|KB2[a-n]",
    "Windows WTV": rb"\xb7\xd8\x00\x20\x37\x49\xda\x11",
}
_OTHER_FILES = {
    "WAV audio": rb"(RIFF|RF64).{4}WAVE",
    "AIFF audio": rb"FORM.{4}AIF[FC]",
    "FLAC audio": rb"fLaC",
    "MP3 or AAC audio": rb"ID3[\x02-\x04]|\xff[\xe2\xe3\xf0-\xf5\xf8-\xfd]",
    "AC-3 audio": rb"\x0b\x77",
    "CAF audio": rb"caff",
    "AU audio": rb"\.snd",
    "MIDI audio": rb"MThd",
    "a ZIP archive": rb"PK\x03\x04",
    "a gzip archive": rb"\x1f\x8b\x08",
    "an HTML page": rb"(?i)\s*<(!doctype )?html",
}


def refuse_unread_format(path: Path) -> None:
    """Raise if the file is in a format that we recognise but do not read."""
    head = file_head(path)
    if name := _match(_UNREAD_PICTURES, head):
        raise unread_picture(path, name)
    if name := _match(_UNREAD_VIDEOS, head):
        raise InputError(f"{path} is {name} video, which is not read. Convert it to Matroska.")
    if name := _match(_OTHER_FILES, head):
        raise InputError(f"{path} is {name}, not a picture or video.")


def refuse_camera_raw(path: Path) -> None:
    if _match(_UNREAD_PICTURES, file_head(path)) == CAMERA_RAW:
        raise unread_picture(path, CAMERA_RAW)


def unread_picture(path: Path, name: str) -> InputError:
    return InputError(f"{path} is in a format that is not read: {name}. Export it as PNG or TIFF.")


def _match(signatures: dict[str, bytes], head: bytes) -> str | None:
    for name, signature in signatures.items():
        if re.match(signature, head, re.DOTALL):
            return name
    return None
