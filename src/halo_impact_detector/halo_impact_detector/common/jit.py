"""How the tracking code is compiled and cached."""

import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
"""The code allocates nothing, and compiles and runs faster without reference counts."""
_SOURCES = ("detection/**/*.py", "common/jit.py", "common/vectors.py", "events.py")


class _Notice(event.Listener):
    """Says why nothing happens for a while. Numba calls it only for code that it did not load."""

    def __init__(self) -> None:
        self.functions: set[Any] = set()
        self.kept, self._said = True, False

    def on_start(self, compilation: Any) -> None:
        if not self._said and compilation.data["dispatcher"] in self.functions:
            self._said = True
            then = "Later runs skip this." if self.kept else "Set NUMBA_CACHE_DIR to keep it."
            print(f"Compiling the detector, which takes a while. {then}", file=sys.stderr)

    def on_end(self, compilation: Any) -> None:
        pass


_NOTICE = _Notice()
event.register("numba:compile", _NOTICE)


def compiled(function: _Function) -> _Function:
    """Let compiled code call `function`. Python can still call it as it is."""
    return cast(_Function, register_jitable(**_OPTIONS)(function))


def entry_point(function: _Function) -> _Function:
    """Compile a `function` that allocates nothing, as `cached` does."""
    return cached(function, nogil=True, **_OPTIONS)


def cached(function: _Function, **options: Any) -> _Function:
    """Compile `function` at its first call, and keep the machine code on disk if possible."""
    # Numba notices edits to the function's own file only. It names its cache after the function,
    # so a digest in that name covers the code and constants that come from other files.
    package = Path(__file__).parents[1]
    sources = [path for pattern in _SOURCES for path in sorted(package.glob(pattern))]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    function.__qualname__ += f"_{digest[:12]}"
    try:
        machine_code = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # Neither this folder nor the user's cache can be written.
        machine_code, _NOTICE.kept = numba.njit(**options)(function), False
    _NOTICE.functions.add(machine_code)
    return cast(_Function, machine_code)
