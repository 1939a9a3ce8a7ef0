import numpy as np
import pytest

from halo_rom.monitor import step_alarms
from halo_rom.monitor.faults import SOUND, weighed
from halo_rom.monitor.monitor import Monitor
from halo_rom.monitor.status import Level
from halo_train.onnx_graph import Graph
from support.events import frame, plain_bundle, play, touchdown

LENIENT = {"surprise": {"raise": 99.0, "clear": 99.0}}
KNEE = 3


def test_evidence_moves_towards_the_clipped_odds_of_the_leg_that_landed():
    evidence = weighed(np.zeros((2, 2)), np.array([1.0, 50.0, -50.0, 0.0]), foot=1)
    assert evidence == pytest.approx(0.22 * np.array([[-6, 0], [1, 6]]))
    assert weighed(np.full((2, 2), SOUND), np.full(4, -6.0), foot=0).tolist() == [[SOUND] * 2] * 2


def suspicious_monitor():
    """Its network blames the landing knee by this step's first latent value, and the other knee
    by the last step's."""
    bundle, graph = plain_bundle(), Graph()
    axis = bundle.normalisation.apply(bundle.decode([1.0, 0.0]), 0)
    axis -= bundle.normalisation.apply(bundle.decode([0.0, 0.0]), 0)
    weights = np.zeros((4, 59, 12))
    weights[1, :, KNEE] = weights[3, :, 6 + KNEE] = 4 * axis / (axis @ axis)
    odds = graph.op("Sub", graph.op("MatMul", "features", weights.reshape(-1, 12)), 6.0)
    network = graph.serialise({"features": 4 * 59}, {"log_odds": (odds, 12)})
    alarms = LENIENT | {"fault": {"raise": 1.0, "clear": 0.0}}
    return Monitor(bundle.updated({"alarms": alarms}, {"fault.onnx": network}))


def walk(monitor, start, sizes):
    """Give steps 0.3 s apart, the left foot first, and return the statuses."""
    statuses = []
    for step, size in enumerate(sizes):
        monitor.on_touchdown(touchdown(start + 0.3 * step, step % 2, (size, 0.0)))
        statuses.append(monitor.status)
    return statuses


def test_a_fault_is_named_outlasts_a_pause_and_clears_once_it_is_gone():
    monitor = suspicious_monitor()
    statuses = walk(monitor, 0, [0, 3] * 10)
    assert [status.level for status in statuses] == [Level.OK] * 2 + [Level.WARNING] * 18
    assert statuses[-1].reason == "a lasting fault in the right leg: knee"
    assert {status.level for status in play(monitor, 6, 8, stepping=False)} == {Level.WARNING}
    levels = [status.level for status in walk(monitor, 8, [0] * 5)]
    assert levels == [Level.WARNING] * 3 + [Level.OK] * 2


def test_one_odd_step_is_no_fault():
    statuses = walk(suspicious_monitor(), 0, [0, 0, 0, 2, 0, 0, 0])
    assert {status.level for status in statuses} == {Level.OK}


@pytest.fixture
def strict():
    return Monitor(plain_bundle().updated({"alarms": LENIENT | {"good_steps": 3}}))


def test_after_a_warning_ok_takes_three_good_steps_in_a_row(strict):
    statuses = walk(strict, 0, [0, 7, 0, 0, 7, 0, 0, 0])
    assert [status.level == Level.OK for status in statuses] == [True] + [False] * 6 + [True]
    assert statuses[2].reason == step_alarms.RECOVERING


@pytest.mark.parametrize(("pause", "level"), [(0.5, Level.WARNING), (1.5, Level.OK)])
def test_only_a_real_rest_waives_the_good_steps(strict, pause, level):
    walk(strict, 0, [7])
    play(strict, 0.02, pause, stepping=False)
    assert walk(strict, pause, [0])[0].level == level


def test_the_steps_after_a_critical_have_to_earn_their_ok_too(strict):
    play(strict, 0, 0.1, tilt=0.8)
    play(strict, 0.1, 0.7)
    assert [s.level for s in walk(strict, 0.7, [0] * 3)] == [Level.WARNING] * 2 + [Level.OK]


def test_steps_that_only_teach_the_gait_read_idle():
    monitor = Monitor(plain_bundle().updated({"alarms": LENIENT | {"learning_steps": 2}}))
    assert [s.level for s in walk(monitor, 0, [9, 0, 0])] == [Level.IDLE, Level.IDLE, Level.OK]


@pytest.mark.parametrize(("sizes", "idle"), [([0] * 6, 2), ([9, 9, 9, 0, 0, 0], 3), ([9] * 6, 5)])
def test_learning_ends_at_the_first_step_that_fits_after_a_stride(sizes, idle):
    monitor = Monitor(plain_bundle().updated({"alarms": LENIENT | {"learning_steps": 5}}))
    levels = [s.level for s in walk(monitor, 0, sizes)]
    assert levels == [Level.IDLE] * idle + [Level.WARNING if sizes[-1] else Level.OK] * (6 - idle)


@pytest.mark.parametrize(("size", "level"), [(0, Level.OK), (9, Level.IDLE)])
def test_after_a_pause_only_steps_outside_the_region_teach_the_gait_again(size, level):
    monitor = Monitor(plain_bundle().updated({"alarms": LENIENT | {"learning_steps": 2}}))
    walk(monitor, 0, [0, 0, 0])
    monitor.on_frame(frame(1.0, stepping=False))
    assert [s.level for s in walk(monitor, 1.1, [size])] == [level]
