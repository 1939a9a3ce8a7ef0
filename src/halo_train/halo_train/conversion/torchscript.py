"""Converts a TorchScript policy to ONNX, with the state that it keeps as inputs and outputs.

A plain export would freeze that state at its first value. halo_sim looks `to_onnx` up by name.
"""

import copy
import io
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import torch

from halo_impact_detector.common.errors import HaloError
from halo_sim.policy.network import Network

_OPSET = 17
_WIDEST_INPUT = 2048
_STEPS = 50
"""Length of the sequence over which the result must answer as the original does."""
_TOLERANCE = 1e-3
"""Largest difference, as a share of the largest action or of 1."""


class _Shell(torch.nn.Module):
    """Holds the policy and its first state. It gets a `forward` once it is scripted."""

    def __init__(self, policy: Any, starts: list[torch.Tensor]) -> None:
        super().__init__()
        self.policy = policy
        for index, start in enumerate(starts):
            self.register_buffer(f"start{index}", start.clone())


def to_onnx(path: Path) -> bytes:
    """Return the checked ONNX model. Its state ports are zero where the file's state begins."""
    try:
        with warnings.catch_warnings(), torch.no_grad():
            warnings.simplefilter("ignore")  # Torch deprecates TorchScript and its exporter.
            shape = _input_shape(_load(path))
            rows = np.random.default_rng(0).normal(0, 0.5, (_STEPS, *shape)).astype(np.float32)
            original = _load(path)
            wanted = np.array(
                [_action(original(torch.tensor(row))).numpy().ravel() for row in rows]
            )
            model = _export(path, torch.tensor(rows[0]), original)
        _compare(Network(model), rows, wanted)
    except Exception as error:  # The file is a program, and torch's errors have no common base.
        cause = (str(error).strip().splitlines() or [type(error).__name__])[-1][:300].rstrip(".")
        raise HaloError(
            f"Cannot convert {path} to ONNX: {cause}. Export the policy to ONNX yourself, with "
            "any state as inputs and outputs."
        ) from error
    return model


def _load(path: Path) -> Any:
    return torch.jit.load(io.BytesIO(path.read_bytes()), map_location="cpu").eval()  # type: ignore[no-untyped-call]


def _action(output: Any) -> Any:
    return output[0] if isinstance(output, tuple | list) else output


def _input_shape(policy: Any) -> tuple[int, ...]:
    """The file does not state it, so try the widths of its weights, their parts, and then any."""
    needed = [a.name for a in policy.forward.schema.arguments[1:] if not a.has_default_value()]
    if len(needed) != 1:
        raise ValueError(f"it takes {len(needed)} inputs ({', '.join(needed)}), and not one")
    tensors = [*policy.parameters(), *policy.buffers()]
    likely = list(dict.fromkeys(tensor.shape[-1] for tensor in tensors if tensor.ndim > 1))
    likely += [width // n for n in range(2, 65) for width in likely if width % n == 0]
    shapes = [(1, width) for width in likely] + [(width,) for width in likely]
    for shape in dict.fromkeys(shapes + [(1, width) for width in range(_WIDEST_INPUT)]):
        # A width of 1 fits whatever is broadcast, and a failed call may leave the state spoilt.
        with suppress(RuntimeError, torch.jit.Error):
            if shape[-1] > 1:
                copy.deepcopy(policy)(torch.zeros(shape))
                return shape
    raise ValueError("it takes no row of observations")


def _tensors(module: Any, prefix: str = "") -> Iterator[tuple[str, torch.Tensor]]:
    """Yield the buffers, and the tensors that are plain attributes, by their dotted names."""
    kind: Any = torch._C.ConcreteModuleType.from_jit_type(module._c._type())  # type: ignore[attr-defined]
    for name, (_, is_parameter) in sorted(kind.get_attributes().items()):
        value = getattr(module, name)
        if isinstance(value, torch.Tensor) and not is_parameter:
            yield prefix + name, value
    for name, child in module.named_children():
        yield from _tensors(child, f"{prefix}{name}.")


def _export(path: Path, row: torch.Tensor, used: Any) -> bytes:
    """Export a new copy. Its state is whatever differs from the copy that has been `used`."""
    policy, after = _load(path), dict(_tensors(used))
    state = {name: value for name, value in _tensors(policy) if not torch.equal(value, after[name])}
    ports = [f"state{index}" for index in range(len(state))]
    first = "[0]" if isinstance(used(row), tuple | list) else ""
    places = [(_expression(name), f"self.start{i}") for i, name in enumerate(state)]
    lines = [
        f"def forward({', '.join(['self', 'obs', *ports])}):",
        *(f"{at} = {port} + {start}" for port, (at, start) in zip(ports, places, strict=True)),
        f"actions = self.policy(obs){first}",
        f"return {', '.join(['actions', *(f'{at} - {start}' for at, start in places)])}",
    ]
    shell: Any = torch.jit.script(_Shell(policy, list(state.values())))
    shell.define("\n    ".join(lines) + "\n")
    inputs, outputs = ([f"{port}_{end}" for port in ports] for end in ("in", "out"))
    # Torch lays recurrent state out as (layers, batch, width).
    axes = {
        n: {int(v.ndim == 3): "batch"}
        for n, v in zip(inputs, state.values(), strict=True)
        if v.ndim > 1 and v.shape[int(v.ndim == 3)] == 1
    }
    file = io.BytesIO()
    torch.onnx.export(
        shell.eval(),
        (row, *map(torch.zeros_like, state.values())),
        file,  # type: ignore[arg-type]
        input_names=["obs", *inputs],
        output_names=["actions", *outputs],
        dynamic_axes=axes | ({"obs": {0: "batch"}} if row.ndim > 1 else {}),
        opset_version=_OPSET,
        dynamo=False,
    )
    return file.getvalue()


def _expression(name: str) -> str:
    """Return the code that reaches a tensor. The layers of a Sequential have numbers for names."""
    *modules, tensor = name.split(".")
    owner = "self.policy"
    for module in modules:
        owner = f"getattr({owner}, {module!r})"
    return f"{owner}.{tensor}"


def _compare(network: Network, rows: np.ndarray, wanted: np.ndarray) -> None:
    memory, allowed = np.zeros((1, network.memory_size)), _TOLERANCE * max(abs(wanted).max(), 1)
    for step, (row, action) in enumerate(zip(rows, wanted, strict=True)):
        got, memory = network(row.reshape(1, -1), memory)
        if not abs(got[0] - action).max() <= allowed:
            raise ValueError(
                f"the result differs from the original by {abs(got[0] - action).max():.2g} at "
                f"step {step + 1}, so it keeps state outside its tensors or draws random numbers"
            )
