"""Moves the reduced-order model between torch and a bundle's ONNX files."""

import numpy as np
import onnx
import torch
from onnx import numpy_helper
from torch import nn

from halo_impact_detector.common.arrays import Array
from halo_rom.model.bundle import Bundle
from halo_rom.model.normalisation import Normalisation
from halo_train.onnx_graph import Graph
from halo_train.rom.networks import ReducedModel


def export_networks(model: ReducedModel, normalisation: Normalisation) -> dict[str, bytes]:
    """Return the three ONNX files, with the normalisation inside."""
    nx, nz = len(normalisation.scale), model.latent_size
    mirrors = np.eye(nx)[normalisation.index].transpose(0, 2, 1) * normalisation.sign[:, None]
    mean, scale = normalisation.mean, normalisation.scale
    encoder, dynamics, decoder = Graph(), Graph(), Graph()

    centred = [
        encoder.op("Sub", encoder.op("MatMul", "state", mirror), offset)
        for mirror, offset in zip(mirrors, mean, strict=True)
    ]
    latent = encoder.layers(encoder.op("Div", _by_foot(encoder, centred), scale), model.encoder)

    following = dynamics.op("Add", "latent", dynamics.layers("latent", model.latent_map.layers))

    scaled = decoder.op("Mul", decoder.layers("latent", model.decoder), scale)
    states = [
        decoder.op("MatMul", decoder.op("Add", scaled, offset), mirror.T)
        for mirror, offset in zip(mirrors, mean, strict=True)
    ]
    state = _by_foot(decoder, states)
    return {
        "encoder.onnx": encoder.serialise({"state": nx, "foot": 1}, {"latent": (latent, nz)}),
        "dynamics.onnx": dynamics.serialise({"latent": nz}, {"next_latent": (following, nz)}),
        "decoder.onnx": decoder.serialise({"latent": nz, "foot": 1}, {"state": (state, nx)}),
    }


def import_networks(bundle: Bundle) -> ReducedModel:
    """Return a bundle's networks as a torch model, to train on."""
    stored = [_layers(bundle.files[f"{name}.onnx"]) for name in ("encoder", "dynamics", "decoder")]
    hidden, map_hidden = ([len(bias) for _, bias in layers[:-1]] for layers in stored[:2])
    model = ReducedModel(len(bundle.state_names), len(bundle.region.z_star), hidden, map_hidden)
    networks = (model.encoder, model.latent_map.layers, model.decoder)
    for network, layers in zip(networks, stored, strict=True):
        linear = (layer for layer in network if isinstance(layer, nn.Linear))
        for layer, (weight, bias) in zip(linear, layers, strict=True):
            layer.load_state_dict({"weight": torch.tensor(weight), "bias": torch.tensor(bias)})
    return model


def _by_foot(graph: Graph, choices: list[str]) -> str:
    return graph.op("Where", graph.op("Less", "foot", 0.5), choices[0], choices[-1])


def _layers(data: bytes) -> list[tuple[Array, Array]]:
    graph = onnx.load_from_string(data).graph
    constants = {tensor.name: numpy_helper.to_array(tensor) for tensor in graph.initializer}
    linear = (node.input for node in graph.node if node.op_type == "Gemm")
    return [(constants[weight], constants[bias]) for _, weight, bias in linear]
