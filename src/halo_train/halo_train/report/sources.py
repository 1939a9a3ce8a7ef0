"""What a report draws on: a bundle, its attachments and perhaps a recording."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_rom.model.bundle import Bundle
from halo_train.report.recorded import Recorded
from halo_train.verdict.assess import FORMAT_VERSION

EVALUATE = "`halo evaluate SYSTEM --model DIR --save`"


@dataclass(frozen=True)
class Run:
    """Consecutive returns."""

    states: Array
    """(K, nx)"""
    feet: Array
    """(K,)"""


@dataclass(frozen=True)
class Decoded:
    """Latent states that were decoded and simulated."""

    latent: Array
    """(N, nz)"""
    stayed_up: Array
    """(N,)"""


class Sources:
    """An attachment that the bundle lacks reads as empty."""

    def __init__(self, bundle: Bundle, recorded: Recorded | None = None) -> None:
        self.bundle, self.region, self.recorded = bundle, bundle.region, recorded
        self.fit: dict[str, Any] = bundle.attachment("fit") or {}
        self.evaluation: dict[str, Any] = bundle.attachment("evaluation") or {}
        self.push_test: dict[str, Any] = bundle.attachment("push_test") or {}
        self.origin = str(bundle.info.data.get("source", "unknown"))
        """Where the training data came from: "simulated", "recorded" or both."""
        self.adapted: dict[str, Any] = bundle.info.data.get("adapted") or {}
        self.of_several = bundle.info.data.get("controllers", 1) > 1
        self._verdict: dict[str, Any] = bundle.attachment("verdict") or {}
        self.verdict = (
            self._verdict if self._verdict.get("format_version") == FORMAT_VERSION else {}
        )
        self.region_name = "envelope" if bundle.region.method == "envelope" else "region"
        self.step_name = "stride" if bundle.steps_per_return > 1 else "step"

    @property
    def has_policy(self) -> bool:
        """Whether the bundle describes one policy, which can be simulated to score it."""
        built = self.bundle.info.simulated
        return built is not None and built.digest is not None

    @property
    def why_no_verdict(self) -> str:
        """What the page says in its place."""
        if self._verdict:
            return "The policy's verdict is of a format that this HALO cannot read. Upgrade HALO."
        if self.has_policy:
            return (
                "The bundle holds no verdict on its policy. `halo report DIR --verdict` adds one."
            )
        origin = "suits any controller" if self.of_several else "knows no policy"
        return f"The bundle {origin}, so there is no verdict. `halo compare POLICY` gives one."

    def remedy(self, sentence: str) -> str:
        """Return a sentence on how to add scores, if the bundle can take them."""
        return f" {sentence}" if self.has_policy else ""

    @cached_property
    def runs(self) -> list[Run]:
        """Held-out runs."""
        examples = self.fit.get("examples", [])
        runs = [Run(np.array(e["states"], float), np.array(e["feet"], int)) for e in examples]
        return [run for run in runs if len(run.feet) > 1]

    @cached_property
    def decoded(self) -> dict[str, Decoded]:
        """The simulated samples of the "region" and of the "hypercube"."""
        return {
            name: Decoded(np.array(points["latent"], float), np.array(points["stayed_up"], bool))
            for name, points in self.evaluation.get("points", {}).items()
            if len(points["latent"])
        }
