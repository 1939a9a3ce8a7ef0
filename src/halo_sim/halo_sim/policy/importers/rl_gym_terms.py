"""The observations of unitree_rl_gym and its forks, which their YAML leaves to a script."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from halo_sim.policy import fields
from halo_sim.policy.export import Export
from halo_sim.policy.importers import joint_order
from halo_sim.policy.layout import Term

_USUAL_GAIT_PERIOD = 0.8
_NO_BEARING = {
    *("policy_path", "simulation_duration", "cmd_init", "num_obs", "num_actions", "msg_type"),
    *("imu_type", "torso_idx", "lowcmd_topic", "lowstate_topic", "weak_motor"),
}
"""Settings of the deployment, which change nothing that the network sees or does."""


class Settings:
    """Looks values up under the names that forks give them, and remembers which were read."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        self._config = config
        self.unread = [key for key in config if key not in _NO_BEARING]

    def get(self, *keys: str) -> Any:
        """Return the value of the first key that is there, or None."""
        self.unread = [key for key in self.unread if key not in keys]
        return next((self._config[k] for k in keys if self._config.get(k) is not None), None)

    def need(self, *keys: str) -> Any:
        """As `get`, but raise KeyError if none is there."""
        if (value := self.get(*keys)) is None:
            raise KeyError(keys[0])
        return value


def usual_terms(settings: Settings, joints: int, export: Export) -> list[Term]:
    """Return the usual terms that fill the network's input."""

    def scaled(name: str, *keys: str) -> Term:
        scale = settings.get(*keys)
        if scale is None:
            export.assumed.append(f"{keys[0]} = 1")
        return fields.term(name, {"scale": scale}, [])

    terms = [
        scaled("base_ang_vel", "ang_vel_scale"),
        Term("projected_gravity"),
        scaled("velocity_commands", "cmd_scale", "command_scale"),
        scaled("joint_pos_rel", "dof_pos_scale"),
        scaled("joint_vel_rel", "dof_vel_scale"),
        Term("last_action"),
    ]
    stated = settings.get("history_length", "obs_history_len", "frame_stack", "history_len")
    size, least = export.network.observation_size, 9 + 2 * joints + export.network.action_size
    # A frame may have two more values for a clock, and three for the base's velocity.
    fits = [(size // (least + more), more) for more in (0, 2, 3, 5) if size % (least + more) == 0]
    fits = [fit for fit in fits if stated is None or fit[0] == max(int(stated), 1)]
    frames, more = fits[0] if fits else (int(stated or 1), 0)
    if fits[1:] or (stated is None and frames > 1):
        export.doubts.append(
            f"The input may be {frames} frames of history. Check that, and the order of the frames."
        )
    if more >= 3:
        terms.insert(0, scaled("base_lin_vel", "lin_vel_scale"))
    if more in (2, 5):
        terms.append(Term("clock", params={"period": _gait_period(settings, export)}))
    order = ", ".join(term.name for term in terms)
    export.assumed.append(
        f"the terms {order}" + f", in {frames} frames, oldest first" * (frames > 1)
    )
    return [
        replace(
            joint_order.in_base_frame(t, export), history=frames, shares_frames=frames > 1 and i > 0
        )
        for i, t in enumerate(terms)
    ]


def _gait_period(settings: Settings, export: Export) -> float:
    period = settings.get("gait_period", "period", "phase_period", "cycle_time", "gait_phase")
    if isinstance(period, int | float) and not isinstance(period, bool):
        return float(period)
    if frequency := settings.get("gait_frequency", "gait_freq"):
        return 1 / float(frequency)
    export.assumed.append(f"a gait period of {_USUAL_GAIT_PERIOD} s")
    return _USUAL_GAIT_PERIOD
