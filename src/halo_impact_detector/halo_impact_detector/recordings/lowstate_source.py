"""Samples from recorded LowState messages, wherever they were stored."""

from collections.abc import Callable, Iterable, Iterator

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings.notes import Notes
from halo_impact_detector.recordings.source import Source, batches
from halo_impact_detector.recordings.unitree.decoder import LowStateDecoder, Message
from halo_impact_detector.robots.robot import Robot
from halo_impact_detector.samples import Samples


def lowstate_source(
    messages: Callable[[Notes], Iterable[Message]], where: str, robot: Robot | None, crc: bool
) -> Source:
    """Return the source that reads `messages`. With `crc`, corrupt ones are dropped."""

    def read(decoder: LowStateDecoder, notes: Notes) -> Iterator[Samples]:
        ticked = waited = 0.0
        for batch in batches(messages(notes)):
            if (samples := decoder.decode(batch)) is not None:
                ticked += samples.time[-1] - samples.time[0]
                waited += (batch[-1][0] - batch[0][0]) / 1e9
                yield samples
        if waited > 2 and not 0.8 < ticked / waited < 1.25:
            notes.add(
                f"The tick counts {ticked / waited:.2g} s for each second of the log's clock. "
                "HALO goes by the tick, which is wrong if the sender does not count milliseconds."
            )

    faults = Notes()
    probe = LowStateDecoder(faults, robot, crc)
    for batch in batches(messages(faults)):
        if probe.decode(batch) is not None and (found := probe.robot) is not None:
            first = next(
                (m for m in batch if LowStateDecoder(Notes(), found, crc).decode([m])), batch[0]
            )
            return Source(
                found,
                lambda notes: read(LowStateDecoder(notes, found, crc), notes),
                origin=first[0] / 1e9,
            )
    raise HaloError(" ".join([f"No message {where} is usable.", *faults.lines()]))
