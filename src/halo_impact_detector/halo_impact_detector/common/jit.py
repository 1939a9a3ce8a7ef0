"""How the tracking code is compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
"""The code allocates nothing, and compiles and runs faster without reference counts."""
_SOURCES = ("detection/tracking/*.py", "common/jit.py", "common/vectors.py", "events.py")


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
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Neither this folder nor the user's cache can be written.
        return cast(_Function, numba.njit(**options)(function))
