import os
import pickle
import sys

import numpy as np
import pytest
import torch
import yaml
from torch import nn

from halo_impact_detector.common.errors import HaloError
from halo_sim.policy.loading import load_policy
from halo_sim.systems.system import load_system
from support.exports import rl_gym_settings

pytestmark = pytest.mark.filterwarnings("ignore:.*torch.jit")
G1 = load_system("g1")


class Lstm(nn.Module):
    """Writes its state into buffers, beside a buffer that is no state."""

    def __init__(self):
        super().__init__()
        self.rnn, self.head = nn.LSTM(47, 8, num_layers=2), nn.Linear(8, 12)
        self.register_buffer("mean", torch.rand(1, 47))
        self.register_buffer("h", torch.zeros(2, 1, 8))
        self.register_buffer("c", torch.zeros(2, 1, 8))

    def forward(self, x):
        y, (h, c) = self.rnn((x - self.mean).unsqueeze(0), (self.h, self.c))
        self.h[:] = h
        self.c[:] = c
        return self.head(y.squeeze(0))


class Window(nn.Module):
    """Replaces a plain attribute that does not start at zero."""

    def __init__(self):
        super().__init__()
        self.head, self.past = nn.Linear(94, 12), torch.ones(1, 94)

    def forward(self, x):
        self.past = torch.cat([self.past[:, 47:], x], dim=1)
        return self.head(self.past)


class Counter(nn.Module):
    def __init__(self):
        super().__init__()
        self.head, self.steps = nn.Linear(47, 12), 0

    def forward(self, x):
        self.steps += 1
        return self.head(x) * self.steps


MODULES = {
    "lstm": lambda: torch.jit.script(Lstm()),
    "nested window": lambda: torch.jit.script(nn.Sequential(Window(), nn.Tanh())),
    "traced": lambda: torch.jit.trace(nn.Linear(47, 12), torch.zeros(1, 47)),
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    torch.manual_seed(0)
    (tmp_path / "g1.yaml").write_text(yaml.dump(rl_gym_settings()))
    return tmp_path


@pytest.mark.parametrize("make", MODULES.values(), ids=MODULES)
def test_each_robot_gets_what_the_original_gives_over_a_sequence(folder, make):
    make().save(folder / "motion.pt")
    policy = load_policy(G1, folder)
    assert "is a program" in policy.notes[-1]
    policy.save(folder / "saved.onnx")
    network = load_policy(G1, folder / "saved.onnx").network
    originals = [torch.jit.load(folder / "motion.pt") for _ in range(2)]
    memory = np.zeros((2, network.memory_size))
    for rows in torch.randn(20, 2, 1, 47):
        actions, memory = network(rows[:, 0].numpy(), memory)
        with torch.no_grad():
            wanted = torch.cat([module(row) for module, row in zip(originals, rows, strict=True)])
        assert actions == pytest.approx(wanted.numpy(), abs=1e-5)
    assert network.batched


def test_state_that_no_port_can_carry_is_refused(folder):
    torch.jit.script(Counter()).save(folder / "motion.pt")
    with pytest.raises(HaloError, match="Cannot convert"):
        load_policy(G1, folder)


def test_only_the_first_load_of_a_file_needs_the_train_extra(folder, monkeypatch):
    MODULES["traced"]().save(folder / "motion.pt")
    digest = load_policy(G1, folder).digest
    monkeypatch.setitem(sys.modules, "halo_train.conversion.torchscript", None)
    assert load_policy(G1, folder).digest == digest
    MODULES["traced"]().save(folder / "motion.pt")
    with pytest.raises(HaloError, match="'train' extra"):
        load_policy(G1, folder)


def test_a_checkpoint_is_never_unpickled(folder):
    class Marker:
        def __reduce__(self):
            return os.mkdir, (str(folder / "ran"),)

    torch.save({"model": Marker()}, folder / "model_100.pt")
    (folder / "old.pth").write_bytes(pickle.dumps(Marker()))
    for name in ("model_100.pt", "old.pth", ""):
        with pytest.raises(HaloError, match="checkpoint"):
            load_policy(G1, folder / name)
    assert not (folder / "ran").exists()
