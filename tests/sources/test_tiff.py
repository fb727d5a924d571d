import sys
from itertools import product
from pathlib import Path

import numpy as np
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st

from emulator import EmulatorWarning, InputError
from tests.sources.support import scaled, seen, seen_without_extras
from tests.support.data import encode, noise, write

MODELS = {"minisblack": 1, "miniswhite": 1, "rgb": 3}


def tiff(name, bits, model, extra=None, planar=False, **options):
    """Writes noise, and returns the 16-bit codes that it should give."""
    white, channels = 2**bits - 1, MODELS[model]
    samples = noise(19, 21, channels + (extra is not None), top=white)
    if extra == "assocalpha":
        samples[..., :-1] = np.minimum(samples[..., :-1], samples[..., -1:])
    if samples.shape[2] > 1:
        options["planarconfig"] = "separate" if planar else "contig"
    tifffile.imwrite(
        name,
        (np.moveaxis(samples, 2, 0) if planar else samples).squeeze(),
        photometric=model,
        bitspersample=bits,
        extrasamples=extra and [extra],
        rowsperstrip=8,
        **options,
    )
    colour = samples[..., :channels].astype(int)
    colour = white - colour if model == "miniswhite" else colour
    if extra == "unassalpha":
        colour = (colour * samples[..., -1:] + white // 2) // white
    return np.broadcast_to(scaled(colour, white, 16), (1, 19, 21, 3))


@settings(max_examples=150)
@given(
    bits=st.sampled_from([2, 4, 8, 10, 12, 14, 16]),
    model=st.sampled_from(list(MODELS)),
    extra=st.sampled_from([None, "unassalpha", "assocalpha", "unspecified"]),
    planar=st.booleans(),
    tile=st.sampled_from([None, (16, 16)]),
    compression=st.sampled_from([None, "lzw", "zlib", "packbits", "zstd", "lzma"]),
    bigtiff=st.booleans(),
    byteorder=st.sampled_from("<>"),
)
def test_any_layout(bits, compression, **layout):
    if bits % 8:  # tifffile can write packed samples only in this way.
        compression, layout["byteorder"] = None, "<"
    wanted = tiff("a.tif", bits, compression=compression, **layout)
    assert np.array_equal(seen("a.tif", 16), wanted)


def test_a_plain_install_reads_the_common_layouts_and_names_the_extra():
    wanted = {}
    for number, (bits, model, extra, planar, compression) in enumerate(
        product(
            [8, 16],
            ["minisblack", "rgb"],
            [None, "unassalpha", "assocalpha"],
            [False, True],
            [None, "lzw", "zlib", "packbits"],
        )
    ):
        if model == "rgb" or not (planar or extra == "assocalpha"):
            name, predictor = f"{number}.tif", compression in ("lzw", "zlib")
            options = {"compression": compression, "predictor": predictor}
            wanted[name] = tiff(name, bits, model, extra, planar, **options).tolist()
    wanted["white.tif"] = tiff("white.tif", 16, "miniswhite", compression="lzw").tolist()
    wanted["tiled.tif"] = tiff("tiled.tif", 16, "rgb", tile=(16, 16), bigtiff=True).tolist()
    in_zstd = tiff("zstd.tif", 8, "rgb", "unassalpha", compression="zstd").tolist()
    tiff("lzw.tif", 16, "rgb", tile=(16, 16), compression="lzw")
    tiff("12.tif", 12, "rgb")
    *results, zstd, lzw, packed = seen_without_extras([*wanted, "zstd.tif", "lzw.tif", "12.tif"])
    assert ".[codecs]" in zstd if sys.platform == "win32" else zstd == in_zstd
    assert [name for name, got in zip(wanted, results, strict=True) if got != wanted[name]] == []
    assert all("TIFF" in error and ".[codecs]" in error for error in (lzw, packed))


def test_a_compression_that_this_pillow_was_built_without(monkeypatch):
    def fail(*_):
        raise OSError("decoder error -2")

    wanted = tiff("a.tif", 8, "rgb", compression="zstd")
    monkeypatch.setattr("emulator._sources.images.tiff.pixels_of", fail)
    assert np.array_equal(seen("a.tif", 16), wanted)


@pytest.mark.parametrize(("top", "factor"), [(255, 257), (255, 256), (255, 1), (65535, 1)])
@pytest.mark.parametrize("bits", [8, 16])
def test_palettes(top, factor, bits):
    colours, indices = noise(3, 2**bits, top=top), noise(5, 7, top=2**bits - 1, seed=1)
    tifffile.imwrite("a.tif", indices, colormap=colours.astype("u2") * np.uint16(factor))
    assert np.array_equal(seen("a.tif", 16)[0], scaled(colours.T[indices], top, 16))


@pytest.mark.parametrize("layout", ["yuv420p", "yuv444p"])
@pytest.mark.parametrize("compression", ["raw", "lzw"])
def test_ycbcr_has_its_stated_range(layout, compression):
    options = f"-i - -pix_fmt {layout} -compression_algo {compression}"
    encode(np.full((1, 8, 8, 3), 250, np.uint8), "rgb24", options, "a.tif")
    assert np.abs(seen("a.tif") - 250).max() <= 2


def test_a_preview_is_passed_over_and_further_pages_are_not():
    pixels = noise(8, 8, 3)
    with tifffile.TiffWriter("a.tif") as file:
        file.write(pixels[::2, ::2], subfiletype=1)
        file.write(pixels)
    assert np.array_equal(seen("a.tif")[0], pixels)
    tifffile.imwrite("a.tif", np.stack([pixels, pixels // 2]))
    with pytest.warns(EmulatorWarning, match="several pages"):
        assert np.array_equal(seen("a.tif")[0], pixels)


def test_camera_raw_is_refused_by_name():
    with tifffile.TiffWriter("mosaic.tif") as file:
        file.write(noise(6, 8, 3), subfiletype=1, subifds=1)
        file.write(noise(32, 32, top=4095), photometric="cfa")
    tifffile.imwrite("dng.tif", noise(6, 8, 3), extratags=[(50706, "B", 4, b"\1\4\0\0")])
    tifffile.imwrite("a.NEF", noise(6, 8, 3))
    for name in ("mosaic.tif", "dng.tif", "a.NEF"):
        with pytest.raises(InputError, match="camera raw"):
            seen(name)


@pytest.mark.parametrize("compression", [None, "zlib", "lzw"])
def test_a_truncated_tiff_is_an_error(compression):
    tiff("a.tif", 16, "rgb", tile=(16, 16), compression=compression)
    with pytest.raises(InputError, match="damaged"):
        seen(write("a.tif", Path("a.tif").read_bytes()[:-100]))


def test_float_and_vast_tiffs_are_refused():
    tifffile.imwrite("a.tif", np.zeros((4, 4), "f4"))
    with pytest.raises(InputError, match="float"):
        seen("a.tif")
    tifffile.imwrite("a.tif", noise(4, 4, top=999))
    with tifffile.TiffFile("a.tif", mode="r+") as file:
        file.pages.first.tags["ImageWidth"].overwrite(20000)
    with pytest.raises(InputError, match="past the limit"):
        seen("a.tif")
