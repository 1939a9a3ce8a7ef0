"""A fall warning apart from any bundle, and how it moves from one bundle to another."""

from dataclasses import dataclass, replace
from typing import Any

from halo_impact_detector.common.errors import HaloError
from halo_rom.model.bundle import Bundle
from halo_rom.monitor.fall.calibration import ATTACHMENT, Calibration, stored_calibration
from halo_rom.monitor.fall.network import needs_latent_model
from halo_rom.monitor.fall.rules import fall_entry

REGION_RULE = "roa_only"
"""The one rule in a calibration or a push test that belongs to the latent model."""
_NETWORK, _CALIBRATION, _TEST = "fall.onnx", f"{ATTACHMENT}.json", "push_test.json"


@dataclass(frozen=True)
class FallWarning:
    """All that decides CRITICAL."""

    entry: dict[str, Any]
    """The manifest's `alarms.fall`."""
    network: bytes | None = None
    calibration: Calibration | None = None

    @classmethod
    def of(cls, bundle: Bundle) -> "FallWarning":
        """Return the warning that a monitor of this bundle gives."""
        return cls(fall_entry(bundle), bundle.files.get(_NETWORK), stored_calibration(bundle))

    def into(self, bundle: Bundle) -> Bundle:
        """Return the bundle with this warning in place of its own, and of that one's scores."""
        void = (_NETWORK, _CALIBRATION, _TEST)
        kept = {name: data for name, data in bundle.files.items() if name not in void}
        own = {
            _NETWORK: self.network,
            _CALIBRATION: self.calibration and self.calibration.to_json(),
        }
        files = {name: data for name, data in own.items() if data}
        return Bundle(bundle.manifest, kept).updated({"alarms": {"fall": self.entry}}, files)


def can_carry(bundle: Bundle, other: Bundle) -> bool:
    """Return whether `other` has a warning from simulated falls that would work in `bundle`."""
    entry = fall_entry(other)
    inputs = entry.get("network", {}).get("inputs", ())
    return (
        "false_alarm_rate" in entry
        and not needs_latent_model(entry)
        and not bundle.info.builds.keys().isdisjoint(other.info.builds)
        and all(name in bundle.state_names for names in inputs for name in names)
    )


def with_fall_warning_of(bundle: Bundle, other: Bundle) -> Bundle:
    """Return `bundle` with the fall warning of `other`, its calibration and its scores.

    Raises:
        HaloError: `can_carry` is false.
    """
    if not can_carry(bundle, other):
        raise HaloError(
            "The other bundle has no calibrated fall warning that works apart from its own model "
            "and robot. Build it again with `halo build`."
        )
    warning, test = FallWarning.of(other), other.attachment("push_test")
    if warning.calibration is not None:
        scores = _without_region(warning.calibration.scores)
        warning = replace(warning, calibration=Calibration(warning.calibration.survived, scores))
    return warning.into(bundle).updated(files={_TEST: _without_region(test)} if test else None)


def _without_region(methods: dict[str, Any]) -> dict[str, Any]:
    return {name: values for name, values in methods.items() if name != REGION_RULE}
