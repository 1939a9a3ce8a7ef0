"""The files that a replay was asked for. One that fails leaves none half written."""

from collections.abc import Callable
from contextlib import ExitStack
from itertools import permutations
from pathlib import Path
from typing import Any

from halo_impact_detector.common.atomic import replacing
from halo_impact_detector.common.destinations import check_destination, check_file
from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.events import Frame
from halo_impact_detector.recordings.recording import Recording
from halo_rom.display.lines import fall_method_note
from halo_rom.monitor.judgement import Judgement
from halo_rom.monitor.status import Status
from halo_rom.running.session import Watch
from halo_rom.sessions.steps_table import StepsTable
from halo_rom.sessions.trace import Tracer

_Listener = Callable[[Frame | Judgement | None, Status], None]
_EXAMPLES = {"report": "walk.html", "steps": "steps.csv"}


class Outputs:
    """Takes the paths of --report, --steps and --record, each of which may be None.

    Raises:
        HaloError: one of them would write into the recording, or into another.
    """

    def __init__(self, recording: Recording, **paths: Path | None) -> None:
        self.paths = {name: path for name, path in paths.items() if path is not None}
        self._recording, self._tracer = recording, Tracer(recording.robot)
        for name, path in self.paths.items():
            if name == "record":
                check_destination("--record", path, recording.path)
            else:
                check_file(f"--{name}", path, recording.path, _EXAMPLES[name])
        for (name, path), (other, around) in permutations(self.paths.items(), 2):
            if path.resolve().is_relative_to(around.resolve()):
                raise HaloError(f"--{name} {path} would write into --{other}. Name another place.")

    def open(self, files: ExitStack) -> list[_Listener]:
        """Open each file before the long work begins, and return the pipeline's listeners."""
        robot = self._recording.robot
        listeners: list[_Listener] = []
        if "record" in self.paths:
            from halo_rom.sessions.bag import recording_to

            bag = recording_to(self.paths["record"], robot, self._recording.origin)
            listeners.append(files.enter_context(bag).hear)
        if "steps" in self.paths:
            listeners.append(StepsTable(self._text_file("steps", files), robot).hear)
        if "report" in self.paths:
            self._page = self._text_file("report", files)
            listeners.append(self._tracer.hear)
        return listeners

    def finish(self, watch: Watch, model: str) -> dict[str, Any]:
        """Write the page, if one is wanted. Return the paths, and what the page says."""
        if "report" not in self.paths:
            return dict(self.paths)
        from halo_rom.sessions.page.render import render

        recording, pipeline = self._recording, watch.pipeline
        trace = self._tracer.trace(pipeline.start, recording.health.duration)
        notes = [*recording.warnings, fall_method_note(pipeline.monitor.fall_method)]
        html, story, incidents = render(trace, recording, model, notes)
        self._page.write(html)
        return self.paths | {
            "headline": story.headline,
            "story": story.sentences,
            "incidents": [
                {"kind": incident.kind.name.lower(), "reason": incident.reason}
                | {name: round(getattr(incident, name), 6) for name in ("start", "time", "end")}
                for incident in incidents
            ],
        }

    def _text_file(self, name: str, files: ExitStack) -> Any:
        scratch = files.enter_context(replacing(self.paths[name]))
        # A path that is no valid UTF-8 still has to go into the page.
        file = scratch.open("w", newline="", encoding="utf-8", errors="backslashreplace")
        return files.enter_context(file)
