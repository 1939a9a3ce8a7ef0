"""Where `Narrator` used to be."""

from halo_rom.display.narration import Narrator

__all__ = ["Narrator"]
