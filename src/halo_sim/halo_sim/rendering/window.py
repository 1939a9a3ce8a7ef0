"""MuJoCo's viewer, following one simulated robot."""

import os

import mujoco

from halo_impact_detector.common.arrays import Array
from halo_sim.rendering.scenery import display_model
from halo_sim.simulation.simulator import Simulator


def has_display() -> bool:
    """Return whether a window can open. The viewer would end the process if it could not."""
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return False
    import glfw

    glfw.ERROR_REPORTING = "ignore"
    if not glfw.init():
        return False
    glfw.window_hint(glfw.VISIBLE, False)
    works = bool(glfw.create_window(8, 8, "", None, None))
    glfw.terminate()
    return works


class Window:
    """It shows a copy of the robot, so nothing done in it changes the physics."""

    def __init__(self, sim: Simulator) -> None:
        import mujoco.viewer

        self._model = display_model(sim.system, sim.layout)
        self._data = mujoco.MjData(self._model)
        self._viewer = mujoco.viewer.launch_passive(
            self._model, self._data, show_left_ui=False, show_right_ui=False
        )
        camera = self._viewer.cam
        camera.type = mujoco.mjtCamera.mjCAMERA_TRACKING
        camera.trackbodyid = self._model.body(sim.system.base).id
        camera.distance, camera.elevation, camera.azimuth = 3.5, -12, 110
        self.show(sim.physics.qpos[0])

    def show(self, qpos: Array) -> bool:
        """Show the robot at these (nq,) positions. Return whether the window is still open."""
        with self._viewer.lock():
            self._data.qpos[:] = qpos
            mujoco.mj_fwdPosition(self._model, self._data)
        self._viewer.sync()
        return bool(self._viewer.is_running())

    def close(self) -> None:
        """Close the window."""
        self._viewer.close()
