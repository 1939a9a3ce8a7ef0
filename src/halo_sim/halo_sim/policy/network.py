"""Runs a policy's ONNX graph over a batch, with its recurrent state."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import onnx
import onnxruntime

from halo_impact_detector.common.arrays import Array
from halo_impact_detector.common.errors import HaloError

_PROBE_BATCH = 3


def read_model(path: Path) -> onnx.ModelProto:
    """Read an ONNX file, with any external weights drawn into it."""
    try:
        model = onnx.load(path, format="protobuf", load_external_data=False)
    except Exception as error:  # protobuf's errors have no common base with the system's.
        raise HaloError(
            f"Cannot read {path} as ONNX ({error}). Give the exported policy.onnx or its folder, "
            "and not a training checkpoint or a Git LFS pointer."
        ) from error
    if not model.graph.output:
        raise HaloError(f"{path} holds no network. Export the policy to ONNX again.")
    try:
        onnx.load_external_data_for_model(model, str(path.parent))
    except Exception as error:
        raise HaloError(
            f"Cannot read the external weights of {path} ({error}). Keep the weights file, "
            f"usually {path.name}.data, beside it."
        ) from error
    return model


@dataclass(frozen=True)
class _Port:
    """An input or output, as it is for one robot."""

    name: str
    shape: tuple[int, ...]
    axis: int
    """The batch axis."""
    dtype: Any

    @property
    def size(self) -> int:
        return int(np.prod(self.shape))

    def spread(self, rows: Array) -> Array:
        """Arrange (B, size) values as the graph takes them."""
        stacked = np.moveaxis(rows.reshape(len(rows), *self.shape), 0, self.axis)
        shape = [n * len(rows) if i == self.axis else n for i, n in enumerate(self.shape)]
        return np.ascontiguousarray(stacked.reshape(shape), self.dtype)

    def gather(self, value: Array, count: int) -> Array:
        """Undo `spread`."""
        return np.moveaxis(value, self.axis, 0).reshape(count, -1)


def _port(info: onnx.ValueInfoProto, recurrent: bool = False) -> _Port:
    tensor = info.type.tensor_type
    shape = tuple(dim.dim_value or 1 for dim in tensor.shape.dim)
    # Torch lays recurrent state out as (layers, batch, width).
    axis = int(recurrent and len(shape) == 3 and shape[1] == 1)
    return _Port(info.name, shape, axis, onnx.helper.tensor_dtype_to_np_dtype(tensor.elem_type))


def _session(model: bytes) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    # The cores belong to the physics threads.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    options.log_severity_level = 4
    return onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])


class Network:
    """A graph from observations and memory to actions and memory. It keeps no state itself."""

    def __init__(self, model: bytes) -> None:
        self.model = model
        """The serialised graph, weights included."""
        proto = onnx.load_from_string(model)
        weights = {tensor.name for tensor in proto.graph.initializer}
        inputs = [info for info in proto.graph.input if info.name not in weights]
        outputs = sorted(proto.graph.output, key=lambda info: not info.name.startswith("action"))
        pairs = _recurrent_pairs(inputs, outputs[1:])
        self._memory = [_port(info, recurrent=True) for info in inputs if info.name in pairs]
        self._observed = [_port(info) for info in inputs if info.name not in pairs]
        self._outputs = [outputs[0].name, *(pairs[port.name] for port in self._memory)]
        self.inputs = {port.name: port.size for port in self._observed}
        """The size of each input that takes observations. They share the vector out in order."""
        self.observation_size = sum(self.inputs.values())
        self.memory_size = sum(port.size for port in self._memory)
        self._session, self.batched = _session(model), False
        rng = np.random.default_rng(0)
        probe = [rng.normal(0, 0.3, (_PROBE_BATCH, n)) for n in self._sizes()]
        expected = self(*probe)
        self.action_size: int = expected[0].shape[1]
        self._try_batches(proto, probe, expected)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the graph alone: a session cannot travel."""
        return Network, (self.model,)

    def __call__(self, observation: Array, memory: Array) -> tuple[Array, Array]:
        """Return (B, A) actions and the next (B, memory_size) memory."""
        rows = np.concatenate([observation, memory], axis=1) if self._memory else observation
        if self.batched:
            return self._run(rows)
        actions, memories = zip(*(self._run(row[None]) for row in rows), strict=True)
        return np.concatenate(actions), np.concatenate(memories)

    def _sizes(self) -> tuple[int, int]:
        return self.observation_size, self.memory_size

    def _run(self, rows: Array) -> tuple[Array, Array]:
        feed, start, count = {}, 0, len(rows)
        for port in self._observed + self._memory:
            feed[port.name] = port.spread(rows[:, start : start + port.size])
            start += port.size
        action, *states = self._session.run(self._outputs, feed)
        memory = [port.gather(s, count) for port, s in zip(self._memory, states, strict=True)]
        return action.reshape(count, -1), np.concatenate([np.empty((count, 0)), *memory], axis=1)

    def _try_batches(
        self, proto: onnx.ModelProto, probe: list[Array], expected: tuple[Array, Array]
    ) -> None:
        """Free the batch axis, and keep the result only if it answers as the original does."""
        axes = {port.name: port.axis for port in self._observed + self._memory}
        original = self._session
        try:
            for info in proto.graph.input:
                if info.name in axes:
                    info.type.tensor_type.shape.dim[axes[info.name]].dim_param = "batch"
            for info in proto.graph.output:
                info.type.tensor_type.ClearField("shape")
            del proto.graph.value_info[:]
            self._session = _session(proto.SerializeToString())
            self.batched = all(
                got.shape == wanted.shape and np.allclose(got, wanted, rtol=1e-3, atol=1e-4)
                for got, wanted in zip(self._run(np.hstack(probe)), expected, strict=True)
            )
        except Exception:  # A batch size baked into the graph fails in many ways.
            self.batched = False
        if not self.batched:
            self._session = original


def sequence_lengths(model: bytes) -> list[int | None]:
    """Return the length of the sequence that each recurrent layer gets, or None where unclear."""
    proto = onnx.load_from_string(model)
    layers = [node for node in proto.graph.node if node.op_type in ("LSTM", "GRU", "RNN")]
    if not layers:
        return []
    graph = onnx.shape_inference.infer_shapes(proto, data_prop=True).graph
    shapes = {v.name: v.type.tensor_type.shape.dim for v in [*graph.input, *graph.value_info]}
    found = (shapes.get(node.input[0]) for node in layers)
    return [(dims[0].dim_value or None) if dims else None for dims in found]


def _recurrent_pairs(
    inputs: list[onnx.ValueInfoProto], outputs: list[onnx.ValueInfoProto]
) -> dict[str, str]:
    """Return, for each input that is fed back, its output: h_in and h_out, or equal shapes."""
    free = {info.name: _port(info).shape for info in outputs}
    pairs = {info.name: "out".join(info.name.rsplit("in", 1)) for info in inputs}
    pairs = {name: twin for name, twin in pairs.items() if twin in free}
    for info in inputs[1:]:
        twins = [n for n in free if free[n] == _port(info).shape and n not in pairs.values()]
        if twins and info.name not in pairs:
            pairs[info.name] = twins[0]
    return pairs
