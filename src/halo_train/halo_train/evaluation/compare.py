"""Sets policies side by side in physical terms, since latent volumes differ by model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from halo_impact_detector.common.errors import HaloError
from halo_rom.model.bundle import Bundle, bundle_folder, load_bundle
from halo_rom.model.bundle_files import MANIFEST
from halo_rom.model.legs import legs_and_base
from halo_sim.policy.loading import load_matching
from halo_sim.running.gait_check import check_gait
from halo_train.analysis.simulator_modes import simulator_eigenvalues
from halo_train.rollouts.shards import Runner
from halo_train.verdict.assess import assess
from halo_train.verdict.findings import Findings
from halo_train.verdict.gate import differences, worse
from halo_train.verdict.probes import Subject
from halo_train.verdict.stored import bundle_subject, deployed
from halo_train.verdict.weakness import weakest_point


@dataclass(frozen=True)
class Entrant:
    """One column of the comparison."""

    name: str
    bundle: Bundle | None
    subject: Subject | None
    """None for a bundle that does not know its policy, such as one fitted from recordings."""

    def changed(self, added_delay: float, gain_scale: float) -> "Entrant":
        """Return the entrant with so many more seconds of delay, and with its gains scaled."""
        changes = [f"+{1000 * added_delay:g} ms"] * bool(added_delay)
        changes += [f"gains x {gain_scale:g}"] * (gain_scale != 1)
        if not changes or self.subject is None:
            return self
        subject = replace(self.subject, added_delay=added_delay, gain_scale=gain_scale)
        return Entrant(f"{self.name} ({', '.join(changes)})", None, subject)

    @property
    def kind(self) -> tuple[str, ...]:
        """Entrants of one kind go through the same trials: builds of a biped with the same legs."""
        robot = self.subject and self.subject.system.robot
        return () if not robot else tuple(legs_and_base(robot)) if robot.biped else (robot.name,)


def load_entrant(source: str, system: str = "g1", plugins: Sequence[str] = ()) -> Entrant:
    """Load a bundle with its policy. An export folder or ONNX file is a policy for `system`."""
    if Path(source).exists() and not (bundle_folder(source) / MANIFEST).exists():
        return Entrant(source, None, deployed(*load_matching(system, source, plugins)))
    return Entrant(source, load_bundle(source), bundle_subject(source, plugins))


def compare(
    entrants: Sequence[Entrant],
    *,
    trials: int = 32,
    force: float | None = None,
    seed: int = 0,
    runner: Runner | None = None,
) -> dict[str, Any]:
    """Give the policies the same trials, and test each against the first. See `assess`."""
    rows = [_screened(entrant) for entrant in entrants]
    for index, row in enumerate(rows):
        if [entrant.name for entrant in entrants[:index]].count(row["name"]):
            row["name"] += f" [{index + 1}]"
    walkers = {i: e.subject for i, e in enumerate(entrants) if e.subject and "note" not in rows[i]}
    for group, kind in enumerate(dict.fromkeys(entrants[index].kind for index in walkers)):
        members = {i: subject for i, subject in walkers.items() if entrants[i].kind == kind}
        found = assess(list(members.values()), trials, seed, runner, force)
        for (index, subject), findings in zip(members.items(), found, strict=True):
            rows[index] |= {"group": group} | _results(subject, findings, seed)
            if index and 0 in members:
                rows[index]["differences"] = differences(found[0], findings, len(rows) - 1)
    for row in rows[1:]:
        row["passed"] = "differences" in row and not worse(row["differences"])
    force = next((r["verdict"]["recoveries"][0]["force"] for r in rows if "verdict" in r), force)
    return {"policies": rows, "recovery_force": force, "trials": trials, "seed": seed}


def require_gate(entrants: Sequence[Entrant]) -> None:
    """Raise HaloError unless the other entrants can be tested against the first."""
    first, *others = entrants
    if not others:
        raise HaloError("The gate needs a reference and a candidate. Name two policies or more.")
    for entrant in entrants:
        if entrant.subject is None:
            raise HaloError(f"{entrant.name} keeps no policy to test. Name the policy's export.")
        if entrant.kind != first.kind:
            raise HaloError(
                f"{entrant.name} is for another robot than {first.name}. Test one robot at a time."
            )
    if note := _screened(first).get("note"):
        raise HaloError(f"The first policy is the reference. {note}")


def _screened(entrant: Entrant) -> dict[str, Any]:
    """Return an entrant's row, with a `note` if it has no policy that walks."""
    row = {"name": entrant.name, "latent_mode": _latent_mode(entrant.bundle)}
    if entrant.subject is None:
        return row | {
            "note": "The bundle keeps no policy to push. `halo build` makes one that does."
        }
    try:
        system, policy = entrant.subject.system, entrant.subject.policy
        return row | {"system": system.name, "speed": check_gait(system, policy).speed}
    except HaloError as error:
        return row | {"note": str(error)}


def _results(subject: Subject, findings: Findings, seed: int) -> dict[str, Any]:
    """Return the verdict, its main figures at the usual command, and the slowest mode."""
    verdict = findings.entries
    ways, back = verdict["pushes"][0]["directions"], verdict["recoveries"][0]
    row = {
        "push_survived": {
            name: {"force": way["value"], "interval": way["interval"]}
            for name, way in ways.items()
            if " " not in name
        },
        "recovery": {
            "steps": back["steps"]["value"],
            "steps_interval": back["steps"]["interval"],
            "recovered_rate": back["recovered"]["value"],
            "tolerance": back["tolerance"],
        },
        "stride_time": (stride := back["stride_time"]),
        "weakest_point": weakest_point(verdict),
        "verdict": verdict,
    }
    if subject.added_delay or subject.gain_scale != 1:
        # The gait check and the eigenvalues take the policy as it is.
        return row | {"speed": verdict["tracking"]["commands"][0]["velocity"][0]["value"]}
    try:
        size = float(np.abs(simulator_eigenvalues(subject.system, subject.policy, seed=seed)[0]))
    except HaloError as error:
        return row | {"note": str(error)}
    half_life = stride * math.log(0.5) / math.log(size) if stride and 0 < size < 1 else None
    return row | {"slowest_mode": {"per_stride": size, "half_life": half_life}}


def _latent_mode(bundle: Bundle | None) -> float | None:
    """Return the size per stride of the latent map's largest eigenvalue, which no scaling moves."""
    radius = None if bundle is None else bundle.region.details.get("spectral_radius")
    if bundle is None or radius is None:
        return None
    return float(radius ** (len(bundle.feet) / bundle.steps_per_return))
