import numpy as np

from halo_impact_detector.recordings.pairing import Pairing


def reading(gyro_x):
    return [1.0, 0, 0, 0, gyro_x, 0, 0, 0, 0, 9.81]


def test_joints_wait_for_the_imu_of_their_stamp():
    pairing = Pairing(has_imu=True)
    for step in range(3):
        pairing.add_joints(0.002 * step, [step, 10 + step, 20 + step, 30 + step])
    assert pairing.take() is None
    pairing.add_imu(0.0, reading(5))
    pairing.add_imu(0.002, reading(6))
    samples = pairing.take()
    assert samples.time.tolist() == [0, 0.002]
    assert samples.q.tolist() == [[0, 10], [1, 11]]
    assert samples.dq.tolist() == [[20, 30], [21, 31]]
    assert samples.gyro[:, 0].tolist() == [5, 6]


def test_a_slower_imu_is_interpolated_but_not_across_a_gap():
    pairing = Pairing(has_imu=True)
    for time, value in ((1.0, 0), (1.01, 10), (1.5, 0)):
        pairing.add_imu(time, reading(value))
    for time in (0.99, 1.003, 1.008, 1.2):
        pairing.add_joints(time, [0.0, 1.0])
    samples = pairing.take()
    assert samples.time.tolist() == [1.003, 1.008]
    np.testing.assert_allclose(samples.gyro[:, 0], [3, 8])


def test_repeats_are_dropped_and_a_jump_back_starts_again():
    pairing, times = Pairing(has_imu=True), []
    for time in (5.0, 5.0, 5.002, 5.001, 0.0, 0.002):
        pairing.add_joints(time, [0.0, 1.0])
        pairing.add_imu(time, reading(0))
        times += [] if (samples := pairing.take()) is None else samples.time.tolist()
    assert times == [5.0, 5.002, 0.0, 0.002]


def test_missing_velocities_are_derived_and_a_robot_may_lack_an_imu():
    pairing = Pairing(has_imu=False)
    for step in range(10):
        pairing.add_joints(0.002 * step, [3 * 0.002 * step, np.nan])
        samples = pairing.take()
    np.testing.assert_allclose(samples.dq, [[3]])
    assert samples.accel.tolist() == [[0, 0, 9.81]]
