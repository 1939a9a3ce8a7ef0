"""What a system is trained to do."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from halo_impact_detector.common.arrays import Array
from halo_sim.policy.layout import Layout
from halo_sim.simulation.sensors import Truth
from halo_sim.simulation.simulator import SimOptions, Simulator
from halo_sim.systems.system import System


@dataclass(frozen=True)
class Recipe:
    """A task's PPO settings."""

    iterations: int
    """Default number of updates."""
    envs: int
    hidden: tuple[int, ...]
    """Layer sizes of the actor."""
    critic_hidden: tuple[int, ...]
    activation: str
    episode_seconds: float
    init_std: float = 0.5
    """Spread of the actions at the start."""
    entropy: float = 0.005
    gamma: float = 0.98
    steps: int = 24
    """Control steps that each robot takes between updates."""
    epochs: int = 3
    optimiser: str = "adam"
    """Either "adam", or "soap", which learns more from each update of a given KL divergence."""


@dataclass(frozen=True)
class Mirror:
    """The left-right reflection of a vector: `sign * vector[..., index]`."""

    index: Array
    sign: Array


class Task(ABC):
    """Rewards, commands and disturbances over a batch of simulated robots."""

    recipe: Recipe

    def __init__(self, system: System, count: int, seed: int) -> None:
        self.sim = Simulator(system, self._layout(system), self._options(count, seed))
        self.progress = 0.0
        """The share of training done, for curricula."""

    @abstractmethod
    def _layout(self, system: System) -> Layout:
        """Return the interface of the policy to train."""

    @abstractmethod
    def _options(self, count: int, seed: int) -> SimOptions:
        """Return the noise, variation and timestep to train with."""

    @abstractmethod
    def step(self, action: Array) -> tuple[dict[str, Array], Array, Truth]:
        """Act, and return (B,) reward rates by name, which robots failed, and the truth."""

    @abstractmethod
    def privileged(self) -> Array:
        """Return the (B, P) values that the critic sees beside the policy's observations."""

    def reset(self, robots: Array) -> None:
        """Begin new episodes."""
        self.sim.reset(robots)

    def mirrors(self) -> tuple[Mirror, Mirror] | None:
        """Return the reflections of the observation and the action, if there are any."""
        return None
