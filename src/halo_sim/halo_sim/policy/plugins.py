"""Python files that supply observation terms."""

import sys
import threading
import traceback
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError


def read_plugin(path: str | Path) -> str:
    """Return a plug-in's source, once it has proved to run. Source can travel to any worker."""
    try:
        source = Path(path).expanduser().read_text(encoding="utf-8-sig")
        plugin_terms(source)
    except Exception as error:  # The file is the user's code, and may raise anything.
        cause = "".join(traceback.format_exception_only(error)).strip()
        raise HaloError(
            f"Cannot load the plug-in {path}: {cause}. A plug-in is a Python file that sets "
            'TERMS = {"name": function}.'
        ) from error
    return source


def supplied_terms(sources: tuple[str, ...]) -> set[str]:
    """Return the names of the terms that these plug-ins supply."""
    return {name for source in sources for name in plugin_terms(source)}


def plugin_terms(source: str) -> dict[str, Callable[..., Array]]:
    """Return a plug-in's `TERMS`. Each thread runs the source once, and so has its own state."""
    return _terms(source, threading.get_ident())


@cache
def _terms(source: str, thread: int) -> dict[str, Callable[..., Array]]:
    module = ModuleType(f"halo_plugin_{abs(hash(source))}_{thread}")
    sys.modules[module.__name__] = module  # Dataclasses look their module up.
    exec(compile(source, "plug-in", "exec"), vars(module))
    terms = dict(module.TERMS)
    if not all(callable(function) for function in terms.values()):
        raise TypeError("TERMS holds something that is not a function")
    return terms
