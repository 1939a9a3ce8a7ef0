"""The paper's two reductions of a linear system x' = A x to a smaller one."""

from typing import NamedTuple

import numpy as np

from halo_impact_detector.common.arrays import Array


class Reduction(NamedTuple):
    """The model x' = D Q E x."""

    encoder: Array
    """(nz, nx) E."""
    dynamics: Array
    """(nz, nz) Q."""
    decoder: Array
    """(nx, nz) D."""


def svd_reduction(matrix: Array, size: int) -> Reduction:
    """Return the reduction of an (nx, nx) matrix with the least worst-case one-step error.

    This is Lemma 1. E D is not the identity, so later steps must encode again: D Q^k E is no
    model of A^k.
    """
    left, values, right = np.linalg.svd(matrix)
    return Reduction(right[:size], np.diag(values[:size]), left[:, :size])


def modal_reduction(matrix: Array, size: int) -> Reduction:
    """Return the slowest modes of an (nx, nx) matrix, which is Lemma 2 in modal coordinates.

    A complex pair is kept or dropped whole, so the result is real and may be one short of `size`.
    """
    values, vectors = np.linalg.eig(matrix)
    columns: list[Array] = []
    kept: list[int] = []
    for index in np.argsort(-np.abs(values), kind="stable"):
        if values[index].imag < 0:
            continue
        vector = vectors[:, index]
        mode = [vector.real, vector.imag] if values[index].imag else [vector.real]
        if len(kept) + len(mode) <= size:
            kept += range(len(columns), len(columns) + len(mode))
        columns += mode
    basis = np.stack(columns, axis=1)
    encoder, decoder = np.linalg.pinv(basis)[kept], basis[:, kept]
    return Reduction(encoder, encoder @ matrix @ decoder, decoder)
