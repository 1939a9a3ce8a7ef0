"""Pictures of one robot with its predicted footsteps, its pushes and the monitor's verdict."""

import math
from collections import deque

import mujoco
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from halo_impact_detector.common import rotations
from halo_impact_detector.common.arrays import Array
from halo_rom.display.footsteps import predicted_footsteps
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.status import Level, Status
from halo_sim.rendering.graphics import Canvas
from halo_sim.rendering.scenery import display_model
from halo_sim.simulation.sensors import Truth
from halo_sim.simulation.simulator import Simulator

SIZE = (640, 360)
"""Width and height in pixels."""
_COLOURS = {
    Level.IDLE: (110, 118, 129),
    Level.OK: (26, 150, 65),
    Level.WARNING: (224, 140, 0),
    Level.CRITICAL: (207, 34, 46),
    Level.STALE: (130, 80, 223),
}
_ARROW_SECONDS = 0.5
"""A push is too short to see, so its arrow stays longer."""
_PREDICTION_SECONDS = 1.0
"""Footsteps vanish this long after their touchdown."""


class Camera:
    """Follows the first robot of a simulator."""

    def __init__(self, sim: Simulator) -> None:
        self._sim, self._model = sim, display_model(sim.system, sim.layout)
        # Without a GPU, shadow maps and multisampling make a frame six times as dear.
        self._model.light_castshadow[:] = False
        quality = self._model.vis.quality
        quality.offsamples, quality.numslices, quality.numstacks, quality.numquads = 0, 14, 6, 1
        self._data, self._canvas = mujoco.MjData(self._model), Canvas(self._model, *SIZE)
        self._scene, self._view = mujoco.MjvScene(self._model, 2000), mujoco.MjvCamera()
        self._view.azimuth, self._view.elevation = 115, -25 if sim.system.robot.biped else -8
        self._view.distance = 2.6 if sim.system.robot.biped else 4.5
        self._font = ImageFont.load_default(17)
        self._past: deque[tuple[float, Array]] = deque(maxlen=100)
        self._status: Status | None = None
        self._judgement: Judgement | None = None
        self._footsteps = np.zeros((0, 4))

    def follow(self, truth: Truth, results: list[Judgement | Status]) -> None:
        """Take in one control period. Call it for each, whether it is drawn or not."""
        qpos = self._sim.physics.qpos[0].copy()
        self._past.append((self._sim.physics.time[0], qpos))
        biped = self._sim.system.robot.biped
        target = np.array([*truth.base[0, -1, :2], 1.1]) + ([0.45, 0, -0.6] if biped else 0)
        self._view.lookat += (target - self._view.lookat) * (0.08 if len(self._past) > 1 else 1)
        for result in results:
            if isinstance(result, Status):
                self._status = result
            else:
                self._judgement = result
                if biped:
                    self._footsteps = self._in_world(result)

    def picture(self) -> Image.Image:
        """Draw the present moment."""
        time, self._data.qpos[:] = self._past[-1]
        mujoco.mj_fwdPosition(self._model, self._data)
        everything = mujoco.mjtCatBit.mjCAT_ALL
        mujoco.mjv_updateScene(
            self._model, self._data, mujoco.MjvOption(), None, self._view, everything, self._scene
        )
        self._scene.flags[mujoco.mjtRndFlag.mjRND_REFLECTION] = False
        self._add_shadows()
        falling = self._status is not None and self._status.level == Level.CRITICAL
        age = time - self._judgement.touchdown.time if self._judgement else math.inf
        if age < _PREDICTION_SECONDS and not falling:
            self._add_footsteps()
        pushes = [f for start, f in self._sim.timetable if 0 <= time - start < _ARROW_SECONDS]
        force = np.sum([np.zeros(3), *pushes], axis=0)
        if force.any():
            self._add_arrow(force)
        image = Image.fromarray(self._canvas.draw(self._scene))
        self._caption(ImageDraw.Draw(image), time, float(np.linalg.norm(force)))
        return image

    def close(self) -> None:
        """Free the graphics context."""
        self._canvas.close()

    def _in_world(self, judgement: Judgement) -> Array:
        """Place the section frame by the base, whose pose is known both in it and in the world."""
        state, when = judgement.touchdown.state, judgement.touchdown.time
        qpos = min(self._past, key=lambda entry: abs(entry[0] - when))[1]
        turn = rotations.yaw(qpos[3:7]) - rotations.yaw(state[3:7])
        steps = predicted_footsteps(self._sim.system.robot, judgement)
        steps[:, :2] = qpos[:2] + rotations.to_heading(steps[:, :2] - state[:2], -turn)
        steps[:, 2] += turn
        return steps[np.isfinite(steps).all(axis=1)]

    def _add_shadows(self) -> None:
        """A disc under each link shows how high it is."""
        for position in self._data.xipos[1:]:
            shape = self._add(mujoco.mjtGeom.mjGEOM_CYLINDER, [0.42, 0.47, 0.53, 1])
            shape.size[:], shape.pos[:] = [0.065, 0.065, 0.0005], [*position[:2], 0.001]
            shape.specular = 0

    def _add_footsteps(self) -> None:
        biped = self._sim.system.robot.biped
        colour = np.array(_COLOURS[self._status.level if self._status else Level.IDLE]) / 255
        for index, (x, y, yaw, _) in enumerate(self._footsteps):
            assert biped is not None
            cos, sin = math.cos(yaw), math.sin(yaw)
            shape = self._add(mujoco.mjtGeom.mjGEOM_BOX, [*colour, 0.95 - 0.07 * index])
            shape.size[:] = [*np.divide(biped.foot_size, 2), 0.002]
            shape.pos[:], shape.mat[:] = [x, y, 0.003], [[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]

    def _add_arrow(self, force: Array) -> None:
        tip = self._data.body(self._sim.system.push_body).xipos
        direction, arrow = force / np.linalg.norm(force), mujoco.mjtGeom.mjGEOM_ARROW
        shape = self._add(arrow, [0.1, 0.35, 0.9, 1])
        # MuJoCo draws an arrow half as long as its connector.
        mujoco.mjv_connector(shape, arrow, 0.025, tip - 0.7 * direction, tip + 0.4 * direction)

    def _add(self, kind: mujoco.mjtGeom, rgba: list[float]) -> mujoco.MjvGeom:
        shape = self._scene.geoms[self._scene.ngeom]
        self._scene.ngeom += 1
        mujoco.mjv_initGeom(
            shape, kind, np.zeros(3), np.zeros(3), np.eye(3).ravel(), np.array(rgba, np.float32)
        )
        shape.category = mujoco.mjtCatBit.mjCAT_DECOR
        return shape

    def _caption(self, draw: ImageDraw.ImageDraw, time: float, force: float) -> None:
        (width, height), status = SIZE, self._status
        verdict = f"{status.level.name}: {status.reason}" if status else "Not judged"
        draw.rectangle((0, 0, width, 30), fill=_COLOURS[status.level if status else Level.IDLE])
        draw.text((10, 15), verdict, "white", self._font, anchor="lm")
        parts = [f"Simulated, {time:.1f} s"]
        if self._judgement is not None and not math.isnan(self._judgement.ratio):
            parts.append(f"V/c* {self._judgement.ratio:.2f}")
        if force:
            parts.append(f"push {force:.0f} N")
        draw.text((10, height - 14), "     ".join(parts), (20, 24, 30), self._font, anchor="lm")
