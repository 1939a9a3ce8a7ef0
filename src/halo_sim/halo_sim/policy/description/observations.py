"""The `observations` of a policy.yaml, to and from a layout's terms."""

import json
from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from halo_sim.policy import fields
from halo_sim.policy.description import joints
from halo_sim.policy.layout import Layout, Term
from halo_sim.policy.plugins import supplied_terms
from halo_sim.policy.terms import stock_name, term_parameters

_OF_JOINTS = ("joint_pos", "joint_pos_rel", "joint_vel_rel")
_TERM_KEYS = ("scale", "clip", "clip_scaled", "params")
_HISTORY_KEYS = ("length", "order", "by", "lag", "terms")
_LONGEST_HISTORY = 10_000


def require_keys(given: Mapping[str, Any], known: tuple[str, ...], what: str) -> None:
    """Raise ValueError for a key that would have no effect."""
    for key in given:
        if key not in known:
            raise ValueError(f"{what} has no setting '{key}'. Choose from: {', '.join(known)}")


def read_terms(entries: Any, layout: Layout) -> list[Term]:
    """Return the terms of a list whose entries are `name` or `name: {settings}`."""
    if not isinstance(entries, list) or not entries:
        raise ValueError("the observations must be a list of terms, each on a line after a dash")
    terms = []
    for entry in entries:
        if isinstance(entry, Mapping) and len(entry) == 1:
            ((name, settings),) = entry.items()
        else:
            name, settings = entry, None
        if not isinstance(name, str) or not isinstance(settings, Mapping | None):
            raise ValueError(f"write the term {entry} as `name` or `name: {{setting: value}}`")
        given = dict(settings or {})
        terms += _history(given, layout) if name == "history" else [_term(name, given, layout)]
    return terms


def _history(settings: dict[str, Any], layout: Layout) -> list[Term]:
    require_keys(settings, _HISTORY_KEYS, "history")
    length, lag = settings["length"], settings.get("lag", 0)
    for key, value, least in (("length", length, 1), ("lag", lag, 0)):
        if not isinstance(value, int) or not least <= value <= _LONGEST_HISTORY:
            raise ValueError(f"the history's {key} must be a whole number from {least}")
    terms = read_terms(settings["terms"], layout)
    if any(term.history + term.lag > 1 for term in terms):
        raise ValueError("a history cannot hold another")
    # Either choice fills the input, so a default could be wrong unnoticed.
    choices = {"order": ("oldest_first", "newest_first"), "by": ("term", "frame")}
    needed = {"order": length > 1, "by": length > 1 and len(terms) > 1}
    for key, words in choices.items():
        if (needed[key] or key in settings) and settings.get(key) not in words:
            raise ValueError(f"the history needs `{key}: {words[0]}` or `{key}: {words[1]}`")
    shared = {
        "history": length,
        "lag": lag,
        "newest_first": settings.get("order") == "newest_first",
    }
    by_frame = settings.get("by") == "frame"
    return [replace(t, **shared, shares_frames=by_frame and i > 0) for i, t in enumerate(terms)]


def _term(name: str, settings: dict[str, Any], layout: Layout) -> Term:
    common = {key: settings.pop(key, None) for key in _TERM_KEYS}
    params = settings | dict(common["params"] or {})
    scale, observed = common["scale"], layout.joint_names
    accepted = _parameters(name, layout)
    if accepted is not None:
        require_keys(params, (*_TERM_KEYS[:3], *accepted), name)
    if stock_name(name) in _OF_JOINTS and "joints" in params:
        observed = joints.chosen(params.pop("joints"), observed, f"the joints of {name}")
        params["joint_ids"] = [layout.joint_names.index(joint) for joint in observed]
    elif stock_name(name) == "last_action":
        observed = [layout.joint_names[index] for index in layout.driven]
    scale = joints.each(scale, observed, f"the scale of {name}")
    clip = common["clip"]
    if clip is not None and (np.shape(clip) != (2,) or not float(clip[0]) < float(clip[1])):
        raise ValueError(f"the clip of {name} must be [low, high]")
    term = fields.term(name, {"scale": scale, "clip": clip}, layout.joint_names)
    # A saved policy holds its params as JSON.
    params = json.loads(json.dumps(params))
    return replace(term, params=params, clip_scaled=bool(common["clip_scaled"]))


def _parameters(name: str, layout: Layout) -> list[str] | None:
    """Return the settings of a term that HALO computes itself, or None for any other."""
    stock = stock_name(name)
    if stock is None or name in supplied_terms(layout.plugins):
        return None
    if stock in _OF_JOINTS:
        return ["joints"]
    return term_parameters(stock)


def write_terms(layout: Layout) -> list[Any]:
    """Undo `read_terms`."""

    def history(run: list[int]) -> tuple[int, int, bool, int | None]:
        first = layout.observations[run[0]]
        frames = run[0] if run[1:] and first.history > 1 else None
        return first.history, first.lag, first.newest_first, frames

    entries: list[Any] = []
    for (length, lag, newest_first, frames), runs in groupby(layout.blocks, history):
        terms = [_entry(layout.observations[index], layout) for run in runs for index in run]
        settings: dict[str, Any] = {"length": length} | ({"lag": lag} if lag else {})
        if length > 1:
            settings["order"] = "newest_first" if newest_first else "oldest_first"
            settings["by"] = "term" if frames is None else "frame"
        entries += [{"history": settings | {"terms": terms}}] if length + lag > 1 else terms
    return entries


def _entry(term: Term, layout: Layout) -> Any:
    params = dict(term.params)
    if stock_name(term.name) in _OF_JOINTS and "joint_ids" in params:
        params["joints"] = [layout.joint_names[index] for index in params.pop("joint_ids")]
    accepted = _parameters(term.name, layout)
    if accepted is not None:
        params = {key: value for key, value in params.items() if key in accepted}
    settings = {"params": params} if params.keys() & set(_TERM_KEYS) else params
    scales = np.ravel(term.scale).tolist()
    if set(scales) != {1}:
        settings["scale"] = scales if len(set(scales)) > 1 else scales[0]
    if term.clip is not None and np.isfinite(term.clip).any():
        settings |= {"clip": term.clip} | ({"clip_scaled": True} if term.clip_scaled else {})
    return {term.name: settings} if settings else term.name
