"""Derives from a biped's model the settings that its YAML leaves out."""

import math
from dataclasses import replace

import mujoco

from halo_impact_detector.common.errors import HaloError, unknown
from halo_impact_detector.robots.robot import Robot
from halo_sim.systems import anatomy
from halo_sim.systems.settings import Settings

_FALLEN = 0.45
"""The base's share of its standing height, below which a biped has fallen."""
_PUSH = 3.2
"""The G1's push level over its weight, at legs of 1 m. Bipeds of one shape step back from a speed
that grows with the root of their height."""


def derive(settings: Settings, spec: mujoco.MjSpec, robot: Robot) -> Settings:
    """Return the settings with no gap, for the adapted model `spec`."""
    model = spec.compile()
    bodies = [model.body(index).name for index in range(model.nbody)]
    named = [settings.base, *(name for pair in settings.contacts or () for name in pair)]
    # A model with legs alone has no torso to push, although the system that it is like has.
    if robot.biped is None or "push_body" in robot.simulation:
        named.append(settings.push_body)
    for name in named:
        if name is not None and name not in bodies:
            raise unknown("body of the simulated model", name, filter(None, bodies))
    if robot.biped is None:
        return settings
    data = mujoco.MjData(model)
    data.qpos[:] = model.key("home").qpos
    mujoco.mj_kinematics(model, data)
    base = settings.base or anatomy.locate(spec, robot, robot.biped.base)[0].name
    height, mass = float(data.body(base).xpos[2]), float(model.body_mass.sum())
    if (settings.fall_height or 0) >= height:
        raise HaloError(
            f"`simulation.fall_height` must be below {base}, which is at {height:.2f} m."
        )
    heaviest = max(filter(None, bodies[1:]), key=lambda name: model.body(name).mass[0])
    feet = anatomy.feet(spec, model, robot)
    return replace(
        settings,
        base=base,
        fall_height=settings.fall_height or round(_FALLEN * height, 2),
        contacts=settings.contacts or tuple((foot, "world") for foot in feet),
        push_body=settings.push_body if settings.push_body in bodies else heaviest,
        push_limit=settings.push_limit or round(_PUSH * mass * 9.81 * math.sqrt(height), 0),
        start=replace(
            settings.start, height=settings.start.height or round(float(data.qpos[2]), 3)
        ),
    )
