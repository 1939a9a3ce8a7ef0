"""Moves the reduced-order model between torch and a bundle's ONNX files."""

import onnx
import torch
from onnx import numpy_helper

from halo_rom.model.bundle import Bundle
from halo_train.analysis.latent_map import LatentMap
from halo_train.onnx_graph import Graph, plain_network
from halo_train.rom.networks import ReducedModel


def export_networks(model: ReducedModel) -> dict[str, bytes]:
    """Return the model's ONNX files."""
    files = {
        "encoder.onnx": plain_network(model.encoder, "row", "latent"),
        "dynamics.onnx": _dynamics(model.latent_map),
        "decoder.onnx": plain_network(model.decoder, "latent", "row"),
    }
    if model.shape.history:
        files["context.onnx"] = plain_network(model.context, "history", "context")
    return files


def stored_map(bundle: Bundle) -> LatentMap:
    """Return the latent map of a bundle without a context, from its stored weights."""
    graph = onnx.load_from_string(bundle.files["dynamics.onnx"]).graph
    constants = {tensor.name: numpy_helper.to_array(tensor) for tensor in graph.initializer}
    linear = [node.input[1:] for node in graph.node if node.op_type == "Gemm"]
    hidden = [len(constants[bias]) for _, bias in linear[:-1]]
    latent_map = LatentMap(len(bundle.region.z_star), hidden)
    names = (name for layer in linear for name in layer)
    for parameter, name in zip(latent_map.parameters(), names, strict=True):
        parameter.data = torch.tensor(constants[name])
    return latent_map


def _dynamics(latent_map: LatentMap) -> bytes:
    graph, ports = Graph(), {"latent": latent_map.size}
    if latent_map.context_size:
        ports["context"] = latent_map.context_size
        here, origin = (
            graph.layers(graph.op("Concat", latent, "context", axis=1), latent_map.layers)
            for latent in ("latent", graph.op("Mul", "latent", 0.0))
        )
        change = graph.op("Sub", here, origin)
    else:
        change = graph.layers("latent", latent_map.at().layers)
    following = graph.op("Add", "latent", change)
    return graph.serialise(ports, {"next_latent": (following, latent_map.size)})
