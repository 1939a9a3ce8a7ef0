import numpy as np
import pytest
from onnx import helper

from halo_impact_detector.common.errors import HaloError
from halo_sim.policy.loading import load_policy
from halo_sim.policy.network import Network, read_model
from halo_sim.simulation.loop import ClosedLoop
from halo_sim.simulation.simulator import SimOptions
from halo_sim.systems.system import load_system
from support.exports import deploy_settings, write_export, write_graph, write_linear

RNG = np.random.default_rng(0)
NO_MEMORY = np.zeros((5, 0))


def network(path):
    return Network(read_model(path).SerializeToString())


def test_a_batch_of_one_is_freed_and_external_weights_are_drawn_in(tmp_path):
    weight, rows = RNG.normal(size=(40, 30)), RNG.normal(size=(5, 40))
    path = write_linear(tmp_path / "policy.onnx", weight, external=True)
    net = network(path)
    (tmp_path / "policy.onnx.data").unlink()
    assert net.batched
    assert net(rows, NO_MEMORY)[0] == pytest.approx(rows @ weight, abs=1e-4)
    with pytest.raises(HaloError, match=r"policy\.onnx\.data"):
        network(path)


@pytest.mark.parametrize(
    ("node", "expected"),
    [
        (helper.make_node("Reshape", ["obs", "shape"], ["actions"]), lambda rows: rows),
        (helper.make_node("Softmax", ["obs"], ["actions"], axis=0), np.ones_like),
    ],
    ids=["baked-in size", "rows would mix"],
)
def test_a_graph_that_cannot_take_batches_runs_row_by_row(tmp_path, node, expected):
    ports = {"obs": [1, 4]}, {"actions": [1, 4]}
    net = network(write_graph(tmp_path / "a.onnx", [node], *ports, {"shape": np.array([1, 4])}))
    rows = RNG.normal(size=(5, 4))
    assert not net.batched
    assert net(rows, NO_MEMORY)[0] == pytest.approx(expected(rows))


def test_an_lstm_gives_each_robot_what_it_would_get_alone(tmp_path):
    nodes = [
        helper.make_node("Unsqueeze", ["obs", "zero"], ["x"]),
        helper.make_node(
            "LSTM", ["x", "w", "r", "", "", "h_in", "c_in"], ["", "h_out", "c_out"], hidden_size=2
        ),
        helper.make_node("Squeeze", ["h_out", "zero"], ["actions"]),
    ]
    weights = {"w": RNG.normal(size=(1, 8, 3)), "r": RNG.normal(size=(1, 8, 2))}
    weights = {name: np.float32(value) for name, value in weights.items()} | {"zero": np.array([0])}
    inputs = {"obs": [1, 3], "h_in": [1, 1, 2], "c_in": [1, 1, 2]}
    outputs = {"actions": [1, 2], "c_out": [1, 1, 2], "h_out": [1, 1, 2]}
    net = network(write_graph(tmp_path / "a.onnx", nodes, inputs, outputs, weights))
    rows, memory = RNG.normal(size=(5, 3)), RNG.normal(size=(5, 4))
    action, after = net(rows, memory)
    assert (net.batched, net.observation_size) == (True, 3)
    assert after[:, :2] == pytest.approx(action)
    assert after[3] == pytest.approx(net(rows[3:4], memory[3:4])[1][0], abs=1e-6)


def test_memory_carries_over_steps_and_a_reset_clears_one_robot_s(tmp_path):
    system = load_system("g1")
    write_export(tmp_path, deploy_settings(system.motor_slots), 26, 23)
    nodes = [
        helper.make_node("Add", ["state", "step"], ["next_state"]),
        helper.make_node("MatMul", ["obs", "zeros"], ["nothing"]),
        helper.make_node("Add", ["nothing", "next_state"], ["actions"]),
    ]
    weights = {"step": np.float32([0.1]), "zeros": np.zeros((26, 23), np.float32)}
    ports = {"obs": [1, 26], "state": [1, 1]}, {"actions": [1, 23], "next_state": [1, 1]}
    write_graph(tmp_path / "exported/policy.onnx", nodes, *ports, weights)
    loop = ClosedLoop(system, load_policy(system, tmp_path), SimOptions(2))
    loop.step()
    loop.step()
    loop.reset(np.array([1]))
    loop.step()
    assert loop.sim.last_action[:, 0] == pytest.approx([0.3, 0.1])
