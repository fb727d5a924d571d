"""Drivers that offer no more than OpenGL 3.3, and machines with several EGL devices."""

import subprocess
import sys

import moderngl
import pytest

from emulator import GraphicsError
from emulator._render.gpu import context
from tests.support.data import panelemu

pytestmark = pytest.mark.linux

LIST_EXTENSIONS = (
    "from emulator._render.gpu.context import headless_gpu as g\n"
    "with g().current(): print(g().version, *g().context.extensions, sep='\\n')"
)
# Those that OpenGL 3.3 took in. Mesa switches the core feature off with them.
CORE = """
blend_func_extended color_buffer_float conditional_render depth_buffer_float depth_clamp
draw_buffers2 draw_elements_base_vertex draw_instanced explicit_attrib_location
fragment_coord_conventions fragment_shader framebuffer_multisample framebuffer_object
framebuffer_sRGB half_float_vertex instanced_arrays map_buffer_range occlusion_query2 packed_float
primitive_restart provoking_vertex seamless_cube_map shader_bit_encoding shader_texture_lod sync
texture_array texture_compression_rgtc texture_float texture_integer texture_multisample texture_rg
texture_rgb10_a2ui texture_shared_exponent texture_snorm texture_sRGB texture_swizzle timer_query
transform_feedback uniform_buffer_object vertex_shader vertex_type_2_10_10_10_rev
texture_non_power_of_two
"""


@pytest.mark.slow
def test_parity_on_plain_3_3(display, monkeypatch):
    def version_and_extensions():
        listed = subprocess.check_output([sys.executable, "-c", LIST_EXTENSIONS], text=True)
        version, *names = (line for line in listed.splitlines() if "cannot be disabled" not in line)
        return version, names

    later = [
        name for name in version_and_extensions()[1] if name.split("_", 2)[2] not in CORE.split()
    ]
    monkeypatch.setenv("MESA_EXTENSION_OVERRIDE", " ".join(f"-{name}" for name in later))
    monkeypatch.setenv("MESA_GL_VERSION_OVERRIDE", "3.3")
    monkeypatch.setenv("MESA_GLSL_VERSION_OVERRIDE", "330")
    version, extensions = version_and_extensions()
    assert version.startswith("3.3") and "GL_ARB_ES2_compatibility" not in extensions
    assert b"3 equal" in panelemu("verify -p full -p overdrive -p linear-gamut --frames 2").stdout
    assert panelemu("view --frames 2", environment={"DISPLAY": display}).returncode == 0


@pytest.fixture
def devices(gpu, monkeypatch):
    """What each made-up EGL device says, or None for one that works."""
    answers, create = [], moderngl.create_context

    def create_context(version, standalone, backend=None, device_index=0):
        if backend is None:
            raise Exception("XOpenDisplay: cannot open display")
        if device_index >= len(answers):
            raise Exception(f"requested device index {device_index}, but found {len(answers)}")
        if answers[device_index]:
            raise Exception(answers[device_index])
        return create(version, standalone=standalone, backend=backend)

    monkeypatch.setattr(moderngl, "create_context", create_context)
    return answers


def test_each_egl_device_is_tried(devices, gpu):
    devices += ["eglInitialize failed (0x3001)", "eglCreateContext failed (0x3009)", None]
    found = context.headless_gpu.__wrapped__()
    assert found.renderer == gpu.renderer
    found.context.release()
    devices.pop()
    with pytest.raises(GraphicsError, match=r"0x3001.*0x3009\); native: XOpenDisplay"):
        context.headless_gpu.__wrapped__()
