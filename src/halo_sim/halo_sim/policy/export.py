"""A network that is being read, and what its reader has to say."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from halo_sim.policy.network import Network
from halo_sim.systems.system import System


@dataclass
class Export:
    """What every reader is given. It adds to the lists."""

    file: Path
    """The network's file."""
    metadata: Mapping[str, str]
    network: Network
    system: System
    plugins: tuple[str, ...] = ()
    assumed: list[str] = field(default_factory=list)
    """Phrases that follow "HALO assumes"."""
    ignored: list[str] = field(default_factory=list)
    """Phrases that follow "HALO ignores"."""
    doubts: list[str] = field(default_factory=list)
    """Sentences on what is too unsure to assume. With any, the policy is refused."""
    named: bool = True
    """The files name the joints. Otherwise they may be another robot's."""

    def notes(self) -> list[str]:
        """Return what was assumed and ignored, as sentences."""
        starts = ("The export does not say, so HALO assumes", "HALO ignores")
        lists = (self.assumed, self.ignored)
        return [
            f"{start} {'; '.join(dict.fromkeys(phrases))}."
            for start, phrases in zip(starts, lists, strict=True)
            if phrases
        ]


def some(names: Iterable[object], most: int = 6) -> str:
    """Return the first names, and how many more there are."""
    words = [str(name) for name in names]
    return ", ".join(words[:most]) + (f" and {len(words) - most} more" if words[most:] else "")
