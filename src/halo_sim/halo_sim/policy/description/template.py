"""The refusal of an export that leaves too much open, with a policy.yaml to complete."""

from pathlib import Path
from typing import Any

from halo_impact_detector.common.errors import HaloError
from halo_sim.policy import anatomy
from halo_sim.policy.description.reader import VERSION
from halo_sim.policy.description.writer import as_text, settings_of
from halo_sim.policy.export import Export
from halo_sim.policy.importers.joint_order import joints_in_metadata
from halo_sim.policy.layout import Layout


class UndescribedError(HaloError):
    """`settings` and `comments` make a policy.yaml with what is known of the `network`."""

    def __init__(
        self, cause: str, network: Path, settings: dict[str, Any], comments: list[str]
    ) -> None:
        super().__init__(cause, network, settings, comments)
        self.cause, self.network, self.settings, self.comments = cause, network, settings, comments

    def __str__(self) -> str:
        """Give the cause, the remedy and the template."""
        return (
            f"{self.cause}\nComplete this, and save it as {self.network.with_name('policy.yaml')} "
            f"(`halo show-policy` prints it alone):\n\n{as_text(self.settings, self.comments)}"
        )


def undescribed(export: Export, cause: str, layout: Layout | None = None) -> UndescribedError:
    """Return the refusal. Its template has the layout and the export's doubts, or else a guess."""
    network = export.network
    sizes = f"{network.observation_size} observations and gives {network.action_size} actions"
    comments = [f"The network takes {sizes}."]
    if layout is None:
        return UndescribedError(cause, export.file, _guess(export), comments)
    # The cause lists the known terms already.
    to_do = [doubt.partition(" The known terms")[0] for doubt in export.doubts]
    settings = {"to_do": to_do} | settings_of(layout, export.file.name)
    return UndescribedError(cause, export.file, settings, comments + export.notes())


def _guess(export: Export) -> dict[str, Any]:
    """Return the commonest layout that has the network's sizes, without pose or gains."""
    robot, network = export.system.robot, export.network
    legs, actions = anatomy.leg_joints(robot), network.action_size
    names = joints_in_metadata(export.metadata) or list(robot.joint_names)
    names = legs if actions == len(legs) else names
    terms: list[Any] = ["base_ang_vel", "projected_gravity", "command"]
    terms += ["joint_pos_rel", "joint_vel", "last_action"]
    size = 9 + 2 * len(names) + actions
    spare = network.observation_size - size
    if spare in (3, 5, 7):
        terms, size = ["base_lin_vel", *terms], size + 3
    if spare in (2, 4, 5, 7):
        waves = ["sin", "cos"] if spare in (2, 5) else ["cos", "cos+0.5", "sin", "sin+0.5"]
        terms, size = [*terms, {"clock": {"period": None, "waves": waves}}], size + len(waves)
    to_do = [
        "Fill in each null, and check the rate and the order of the joints.",
        f"The observations are a guess of {size} values: correct their terms, order and scales.",
    ]
    if actions != len(names):
        to_do.append(
            f"The network has {actions} actions for these {len(names)} joints. Check that it is "
            f"for {export.system.name}, and list its joints, or its action_joints."
        )
    known = {"version": VERSION, "network": export.file.name, "control_period": 0.02}
    blanks = dict.fromkeys(("default_pose", "stiffness", "damping", "action_scale"))
    return {"to_do": to_do} | known | {"joints": names} | blanks | {"observations": terms}
