"""The scene as people see it. The physics runs on a bare model, which is cheaper to copy."""

import mujoco

from halo_sim.policy.layout import Layout
from halo_sim.simulation.scene import build_spec
from halo_sim.systems.system import System

_SKY = [0.93, 0.95, 0.97]


def display_model(system: System, layout: Layout) -> mujoco.MjModel:
    """Return the simulator's model with a sky, a light and a floor of half-metre squares."""
    spec = build_spec(system, layout, meshes=True)
    for light in list(spec.lights):
        spec.delete(light)
    for texture in list(spec.textures):
        if texture.type == mujoco.mjtTexture.mjTEXTURE_SKYBOX:
            spec.delete(texture)
    for name, kind, pattern, colours in (
        ("halo_sky", "mjTEXTURE_SKYBOX", "mjBUILTIN_FLAT", (_SKY, _SKY)),
        (
            "halo_floor",
            "mjTEXTURE_2D",
            "mjBUILTIN_CHECKER",
            ([0.6, 0.66, 0.72], [0.55, 0.61, 0.68]),
        ),
    ):
        spec.add_texture(
            name=name,
            type=getattr(mujoco.mjtTexture, kind),
            builtin=getattr(mujoco.mjtBuiltin, pattern),
            rgb1=colours[0],
            rgb2=colours[1],
            width=256,
            height=256,
        )
    material = spec.add_material(name="halo_floor", texuniform=True, texrepeat=[2, 2], specular=0)
    material.textures[mujoco.mjtTextureRole.mjTEXROLE_RGB] = "halo_floor"
    floor = spec.geom("floor")
    floor.material, floor.size = "halo_floor", [0, 0, 0.5]
    # The shadow map covers a few metres, so the light travels with the robot.
    spec.body(system.base).add_light(
        type=mujoco.mjtLightType.mjLIGHT_DIRECTIONAL,
        mode=mujoco.mjtCamLight.mjCAMLIGHT_TRACKCOM,
        pos=[-0.6, -1.2, 3],
        dir=[0.2, 0.4, -1],
        diffuse=[0.5, 0.5, 0.5],
        specular=[0.1, 0.1, 0.1],
    )
    spec.stat.extent, spec.visual.map.shadowclip = 2.0, 1.0
    spec.visual.headlight.ambient, spec.visual.headlight.diffuse = [0.35] * 3, [0.35] * 3
    spec.visual.rgba.haze = [*_SKY, 1]
    return spec.compile()
