"""Turns a message's fields into CDR bytes, with no ROS installed."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.topics import Fields

_ZEROS = {"string": "", "bool": False, "float32": 0.0, "float64": 0.0}


class Encoder:
    """Knows the standard messages and HALO's. A field that is left out takes its ROS default."""

    def __init__(self) -> None:
        self.store = get_typestore(Stores.ROS2_JAZZY)
        for path in sorted(_definitions().glob("*.msg")):
            text = path.read_text(encoding="utf-8")
            self.store.register(get_types_from_msg(text, f"halo_msgs/msg/{path.stem}"))
        self._makers: dict[str, Callable[[Fields], Any]] = {}

    def encode(self, kind: str, fields: Fields) -> bytes:
        """Return the bytes of a message whose type is named as in "std_msgs/msg/Float64"."""
        return bytes(self.store.serialize_cdr(self._maker(kind)(fields), kind))

    def _maker(self, kind: str) -> Callable[[Fields], Any]:
        if kind not in self._makers:
            self._makers[kind] = self._new_maker(kind)
        return self._makers[kind]

    def _new_maker(self, kind: str) -> Callable[[Fields], Any]:
        defaults: Fields = {}
        nested: dict[str, Callable[[Any], Any]] = {}
        entry: Any
        for name, entry in self.store.fielddefs[kind][1]:
            node, detail = entry
            if node == Nodetype.BASE:
                defaults[name] = _ZEROS.get(detail[0], 0)
            elif node == Nodetype.NAME:
                nested[name] = self._maker(detail)
                defaults[name] = nested[name]({})
            elif detail[0][0] == Nodetype.NAME:
                nested[name], defaults[name] = _each(self._maker(detail[0][1])), []
            else:
                dtype = detail[0][1][0]
                nested[name], defaults[name] = _array(dtype), np.zeros(0, dtype)
        if kind == "geometry_msgs/msg/Quaternion":
            defaults["w"] = 1.0
        message = self.store.types[kind]

        def make(fields: Fields) -> Any:
            values = defaults | fields
            for name in nested.keys() & fields.keys():
                values[name] = nested[name](fields[name])
            return message(**values)

        return make


def _each(make: Callable[[Fields], Any]) -> Callable[[list[Fields]], list[Any]]:
    return lambda items: [make(item) for item in items]


def _array(dtype: str) -> Callable[[Any], Any]:
    return lambda values: np.ascontiguousarray(values, dtype)


def _definitions() -> Path:
    """Return the folder of HALO's .msg files: in the wheel, in a checkout or in a workspace."""
    here = Path(__file__).resolve()
    prefixes = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    for folder in (
        here.with_name("msg"),
        here.parents[3] / "halo_msgs/msg",
        *(Path(prefix, "share/halo_msgs/msg") for prefix in prefixes),
    ):
        if (folder / "LandingPrediction.msg").is_file():
            return folder
    raise HaloError("HALO's message definitions are missing. Install HALO again.")
