"""Turns a URDF or an MJCF, with its includes and meshes, into one MJCF that needs no other file."""

from pathlib import Path
from xml.etree import ElementTree

import mujoco
import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError

_HULL_VERTICES = 100
_MESH_FORMATS = (".stl", ".obj", ".msh")


def open_model(path: Path) -> tuple[mujoco.MjSpec, int]:
    """Return a model without sensors, textures or unreadable meshes, and how many those are."""
    try:
        root = ElementTree.fromstring(path.read_bytes().lstrip())
        spec, lost = _open_urdf(root, path) if root.tag == "robot" else _open_mjcf(path)
    except OSError as error:
        raise HaloError(f"There is no MJCF at {path}. Give the model's .xml or .urdf.") from error
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise HaloError(f"Cannot read the model {path}: {error}") from error
    for material in spec.materials:
        material.textures = [""] * len(material.textures)
    drop_unknown_materials(spec)
    delete_geoms(spec, [geom for geom in spec.geoms if geom.hfieldname])
    for part in [*spec.sensors, *spec.textures, *spec.hfields, *spec.skins]:
        spec.delete(part)
    spec.compiler.fusestatic = spec.compiler.discardvisual = False
    # A link that was nothing but a lost mesh, or a mere frame, must still compile.
    spec.compiler.boundmass = max(spec.compiler.boundmass, 1e-6)
    spec.compiler.boundinertia = max(spec.compiler.boundinertia, 1e-9)
    spec.compiler.balanceinertia = True
    return spec, lost


def inline_meshes(spec: mujoco.MjSpec) -> None:
    """Drop the meshes that are only drawn, and write the others as the hulls that collide.

    Raises:
        ValueError: the model does not compile.
    """
    files = {mesh.name: mesh for mesh in spec.meshes if mesh.file}
    if not files:
        return
    for mesh in files.values():
        mesh.maxhullvert = _HULL_VERTICES
    model = spec.compile()
    shapes = [(geom, model.geom(geom.id)) for geom in spec.geoms if geom.meshname in files]
    weighed = [(geom.parent, model.body(shape.bodyid[0])) for geom, shape in shapes]
    paired = {*model.pair_geom1.tolist(), *model.pair_geom2.tolist()}
    for body, compiled in weighed:
        if compiled.id and (not body.explicitinertial or spec.compiler.inertiafromgeom == 1):
            body.mass, body.inertia = compiled.mass[0], compiled.inertia
            body.ipos, body.iquat, body.explicitinertial = compiled.ipos, compiled.iquat, True
            spec.compiler.inertiafromgeom = mujoco.mjtInertiaFromGeom.mjINERTIAFROMGEOM_AUTO
    drawn = []
    for geom, shape in shapes:
        if not (shape.contype[0] or shape.conaffinity[0] or shape.id in paired):
            drawn.append(geom)
        elif shape.type[0] == mujoco.mjtGeom.mjGEOM_MESH:
            geom.meshname = f"hull_{shape.id}"
            vertices = _hull(model, shape.dataid[0]).ravel()
            spec.add_mesh(name=geom.meshname, uservert=vertices, scale=[1, 1, 1])
        else:  # A primitive that was fitted to the mesh.
            geom.meshname, geom.size, geom.pos, geom.quat = "", shape.size, shape.pos, shape.quat
            geom.alt.type = mujoco.mjtOrientation.mjORIENTATION_QUAT
    delete_geoms(spec, drawn)
    for mesh in files.values():
        spec.delete(mesh)


def portable_model(path: Path) -> str:
    """Return the model as one MJCF.

    Raises:
        HaloError: MuJoCo cannot take it.
    """
    spec, _ = open_model(path)
    try:
        inline_meshes(spec)
        return to_text(spec)
    except ValueError as error:
        raise HaloError(f"MuJoCo cannot use the model {path}: {error}") from error


def to_text(spec: mujoco.MjSpec) -> str:
    """Return the XML of a model that has no files, without the folders that it came from."""
    spec.meshdir = spec.texturedir = ""
    spec.compile()
    return str(spec.to_xml())


def delete_geoms(spec: mujoco.MjSpec, geoms: list[mujoco.MjsGeom]) -> None:
    """Delete shapes, and the contact pairs that name them."""
    names = {geom.name for geom in geoms}
    for part in [*(p for p in spec.pairs if {p.geomname1, p.geomname2} & names), *geoms]:
        spec.delete(part)


def drop_unknown_materials(spec: mujoco.MjSpec) -> None:
    """Clear the materials that a robot's file leaves to its scene's file to define."""
    known = {material.name for material in spec.materials}
    for part in [*spec.geoms, *spec.sites]:
        if part.material not in known:
            part.material = ""


def _open_mjcf(path: Path) -> tuple[mujoco.MjSpec, int]:
    # MuJoCo picks its parser by the suffix.
    spec = mujoco.MjSpec.from_file(str(path)) if path.suffix == ".xml" else _from_text(path)
    for mesh in spec.meshes:
        mesh.name = mesh.name or Path(mesh.file).stem
    folder = path.parent / spec.meshdir
    lost = [mesh for mesh in spec.meshes if mesh.file and not _is_mesh(folder / mesh.file)]
    names = {mesh.name for mesh in lost}
    delete_geoms(spec, [geom for geom in spec.geoms if geom.meshname in names])
    for mesh in lost:
        spec.delete(mesh)
    return spec, len(lost)


def _from_text(path: Path) -> mujoco.MjSpec:
    spec = mujoco.MjSpec.from_string(path.read_text().lstrip())
    spec.modelfiledir = f"{path.parent}/"
    return spec


def _open_urdf(root: ElementTree.Element, path: Path) -> tuple[mujoco.MjSpec, int]:
    lost = set()
    for link in root.findall("link"):
        for part in [*link.findall("visual"), *link.findall("collision")]:
            mesh = part.find("geometry/mesh")
            name = "" if mesh is None else mesh.get("filename", "")
            file = _find_mesh(name, path.parent) if name else None
            if part.tag == "visual" or (mesh is not None and file is None):
                link.remove(part)
                lost |= {name} if part.tag == "collision" else set()
            elif mesh is not None:
                mesh.set("filename", str(file))
    for settings in root.findall("mujoco"):
        root.remove(settings)
    ElementTree.SubElement(ElementTree.SubElement(root, "mujoco"), "compiler", strippath="false")
    return mujoco.MjSpec.from_string(ElementTree.tostring(root, "unicode")), len(lost)


def _find_mesh(name: str, folder: Path) -> Path | None:
    """A package's folder is taken to be the URDF's own, or one above it."""
    if name.startswith("package://"):
        places = [above / name.split("/", 3)[-1] for above in (folder, *folder.parents)]
    else:
        places = [folder / name.removeprefix("file://")]
    return next(filter(_is_mesh, places), None)


def _is_mesh(path: Path) -> bool:
    """Git LFS leaves a short text in the place of each file that was not pulled."""
    if path.suffix.lower() not in _MESH_FORMATS or not path.is_file():
        return False
    with path.open("rb") as file:
        return not file.read(20).startswith(b"version https://git")


def _hull(model: mujoco.MjModel, mesh: int) -> Array:
    """Return the (N, 3) vertices of a mesh's convex hull, in the frame of the mesh's file."""
    vertices = model.mesh_vert[model.mesh_vertadr[mesh] :][: model.mesh_vertnum[mesh]]
    if model.mesh_graphadr[mesh] >= 0:
        graph = model.mesh_graph[model.mesh_graphadr[mesh] :]
        vertices = vertices[graph[2 + graph[0] : 2 + 2 * graph[0]]]
    rotation = np.zeros(9)
    mujoco.mju_quat2Mat(rotation, model.mesh_quat[mesh])
    return np.asarray(vertices @ rotation.reshape(3, 3).T + model.mesh_pos[mesh])
