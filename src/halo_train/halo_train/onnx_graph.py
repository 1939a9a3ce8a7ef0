"""Writes stacks of torch layers as plain ONNX graphs."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import onnx
from onnx import helper, numpy_helper
from torch import nn

_OPSET, _IR_VERSION = 17, 8
"""Old enough for every ONNX Runtime since 1.14, whatever version of onnx wrote the file."""


class Graph:
    """Collects float32 nodes over a free batch axis. Values are known by their names."""

    def __init__(self) -> None:
        self._nodes: list[onnx.NodeProto] = []
        self._constants: list[onnx.TensorProto] = []

    def op(self, kind: str, *inputs: Any, **attributes: Any) -> str:
        """Add a node. An input is the name of a value, or numbers that become a constant."""
        names = [value if isinstance(value, str) else self._constant(value) for value in inputs]
        output = f"{kind}_{len(self._nodes)}"
        self._nodes.append(helper.make_node(kind, names, [output], **attributes))
        return output

    def layers(self, value: str, layers: Iterable[nn.Module]) -> str:
        """Pass a value through linear, ELU and swish layers."""
        for layer in layers:
            if isinstance(layer, nn.Linear):
                weight, bias = (p.detach().cpu().numpy() for p in (layer.weight, layer.bias))
                value = self.op("Gemm", value, weight, bias, transB=1)
            elif isinstance(layer, nn.SiLU):
                value = self.op("Mul", value, self.op("Sigmoid", value))
            elif isinstance(layer, nn.ELU):
                value = self.op("Elu", value)
            else:
                raise TypeError(f"Cannot export {layer}")
        return value

    def serialise(
        self,
        inputs: Mapping[str, int],
        outputs: Mapping[str, tuple[str, int]],
        metadata: Mapping[str, str] | None = None,
    ) -> bytes:
        """Return the model. `inputs` gives each one's size, and `outputs` its value and size."""

        def port(name: str, size: int) -> onnx.ValueInfoProto:
            return helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, ["batch", size])

        ends = [
            helper.make_node("Identity", [value], [name]) for name, (value, _) in outputs.items()
        ]
        graph = helper.make_graph(
            self._nodes + ends,
            "halo",
            [port(name, size) for name, size in inputs.items()],
            [port(name, size) for name, (_, size) in outputs.items()],
            self._constants,
        )
        model = helper.make_model(
            graph, opset_imports=[helper.make_opsetid("", _OPSET)], ir_version=_IR_VERSION
        )
        helper.set_model_props(model, dict(metadata or {}))
        onnx.checker.check_model(model)
        return bytes(model.SerializeToString())

    def _constant(self, value: Any) -> str:
        name = f"constant_{len(self._constants)}"
        self._constants.append(numpy_helper.from_array(np.asarray(value, np.float32), name))
        return name


def plain_network(layers: nn.Sequential, source: str, result: str) -> bytes:
    """Return a stack of layers as a model with one input and one output of these names."""
    graph, linear = Graph(), [layer for layer in layers if isinstance(layer, nn.Linear)]
    output = (graph.layers(source, layers), linear[-1].out_features)
    return graph.serialise({source: linear[0].in_features}, {result: output})
