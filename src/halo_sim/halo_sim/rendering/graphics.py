"""OpenGL without a screen."""

import importlib
import os
import subprocess
import sys
from functools import cache

import mujoco
import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError

_BACKENDS = ("egl", "osmesa")
_PROBE = """
import mujoco
context = mujoco.GLContext(8, 8)
context.make_current()
mujoco.MjrContext(mujoco.MjModel.from_xml_string("<mujoco/>"), 100).free()
context.free()
"""


@cache
def find_backend() -> str:
    """Return the first backend that works here. MUJOCO_GL, if it names one, is tried first."""
    preferred = os.environ.get("MUJOCO_GL", "").lower()
    for name in sorted(_BACKENDS, key=lambda name: name != preferred):
        # PyOpenGL binds to one platform for good, and a broken driver can abort the process.
        settings = os.environ | {"MUJOCO_GL": name, "PYOPENGL_PLATFORM": name}
        probe = subprocess.run([sys.executable, "-c", _PROBE], env=settings, capture_output=True)
        if probe.returncode == 0:
            return name
    raise HaloError(
        "Rendering needs EGL or OSMesa, and neither works here. On Debian or Ubuntu, run: "
        "sudo apt install libosmesa6"
    )


class Canvas:
    """Draws scenes of one model off screen."""

    def __init__(self, model: mujoco.MjModel, width: int, height: int) -> None:
        backend = os.environ["PYOPENGL_PLATFORM"] = find_backend()
        self._gl = importlib.import_module(f"mujoco.{backend}").GLContext(width, height)
        self._gl.make_current()
        model.vis.global_.offwidth, model.vis.global_.offheight = width, height
        self._context = mujoco.MjrContext(model, mujoco.mjtFontScale.mjFONTSCALE_100)
        mujoco.mjr_setBuffer(mujoco.mjtFramebuffer.mjFB_OFFSCREEN, self._context)
        self._viewport = mujoco.MjrRect(0, 0, width, height)

    def draw(self, scene: mujoco.MjvScene) -> Array:
        """Return the scene as (height, width, 3) bytes."""
        pixels = np.empty((self._viewport.height, self._viewport.width, 3), np.uint8)
        self._gl.make_current()
        mujoco.mjr_render(self._viewport, scene, self._context)
        mujoco.mjr_readPixels(pixels, None, self._viewport, self._context)
        return pixels[::-1]

    def close(self) -> None:
        """Free the graphics context."""
        self._gl.make_current()
        self._context.free()
        self._gl.free()
