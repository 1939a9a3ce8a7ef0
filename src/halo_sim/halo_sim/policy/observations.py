"""Builds a policy's observation vector from sensor samples."""

import numpy as np

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError
from halo_sim.policy.inputs import Inputs
from halo_sim.policy.layout import Layout, Term
from halo_sim.policy.plugins import plugin_terms
from halo_sim.policy.terms import ALIASES, STANDING_COMMAND, TERMS

__all__ = ["STANDING_COMMAND", "Observer"]


class Observer:
    """Scales and stacks a layout's terms, and keeps their history."""

    def __init__(self, layout: Layout) -> None:
        known = TERMS | {alias: TERMS[name] for alias, name in ALIASES.items()}
        listed = list(TERMS)
        for source in layout.plugins:
            known |= plugin_terms(source)
            listed += plugin_terms(source)
        missing = [f"'{term.name}'" for term in layout.observations if term.name not in known]
        if missing:
            raise HaloError(
                f"Unknown observation term {', '.join(missing)}. The known terms are: "
                f"{', '.join(dict.fromkeys(listed))}. Write it with these in a policy.yaml, or "
                "supply it with --plugin FILE.py, where the "
                f"file sets TERMS = {{{missing[0]}: function}}."
            )
        self._layout, self._functions, self._blocks = layout, known, layout.blocks
        self.history: dict[int, Array] = {}
        """(B, H, n) past values, oldest first, by the term's place in the layout."""

    def value(self, term: Term, inputs: Inputs) -> Array:
        """Return the (B, n) present value of one term."""
        value = np.reshape(self._functions[term.name](inputs, **term.params), (len(inputs.q), -1))
        scale = np.asarray(term.scale)
        if term.clip is None:
            return np.asarray(value * scale)
        low, high = term.clip
        if term.clip_scaled:
            return np.asarray((value * scale).clip(low, high))
        return np.asarray(value.clip(low, high) * scale)

    def observe(self, inputs: Inputs, fresh: Array) -> Array:
        """Return (B, N) observations. Robots marked in `fresh` have no past: it repeats the now."""
        stacks = []
        for index, term in enumerate(self._layout.observations):
            value = self.value(term, inputs)[:, None]
            if term.history + term.lag > 1:
                if index not in self.history:
                    self.history[index] = np.repeat(value, term.history + term.lag, axis=1)
                past = self.history[index]
                past[fresh] = value[fresh]
                self.history[index] = np.concatenate([past[:, 1:], value], axis=1)
                value = self.history[index][:, : term.history]
            stacks.append(value[:, ::-1] if term.newest_first else value)
        blocks = [
            np.concatenate([stacks[i] for i in run], axis=2) if run[1:] else stacks[run[0]]
            for run in self._blocks
        ]
        return np.concatenate([b.reshape(len(b), -1) for b in blocks], axis=1, dtype=np.float32)
