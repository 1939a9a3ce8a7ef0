"""Films a run."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from halo_impact_detector.events import Touchdown
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.status import Status
from halo_sim.rendering.camera import SIZE, Camera
from halo_sim.rendering.video import writing_video
from halo_sim.simulation.sensors import Truth
from halo_sim.simulation.simulator import Simulator

_FRAME_RATE = 25.0
Results = Sequence[Judgement | Status | Touchdown]


@contextmanager
def filming(path: Path, sim: Simulator) -> Iterator[Callable[[Truth, Results], None]]:
    """Yield the function to call after each control period. The video plays in real time."""
    rate = _FRAME_RATE / 2 if path.suffix.lower() == ".gif" else _FRAME_RATE  # For its size.
    with writing_video(path, SIZE, rate) as write, closing(Camera(sim)) as camera:
        frames = 0

        def film(truth: Truth, results: Results) -> None:
            nonlocal frames
            camera.follow(truth, [r for r in results if not isinstance(r, Touchdown)])
            while frames / rate < sim.physics.time[0] - 1e-6:
                write(camera.picture().tobytes())
                frames += 1

        yield film
