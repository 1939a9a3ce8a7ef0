"""The one exception that HALO raises for a user's mistake."""

from collections.abc import Iterable


class HaloError(Exception):
    """Bad input. The message names the cause and the remedy, and is shown without a traceback."""


def unknown(kind: str, name: object, choices: Iterable[str]) -> HaloError:
    """Return the error for a name that is not among the valid choices."""
    return HaloError(f"Unknown {kind} '{name}'. Choose from: {', '.join(choices)}.")
