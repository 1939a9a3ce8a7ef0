import tracemalloc

import h5py
import numpy as np
import pytest

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.recordings import open_recording
from halo_impact_detector.recordings.tables import archive, hdf5
from halo_impact_detector.robots.robot import load_robot
from support.bags import assert_same, random_samples
from support.tables import arrays, read, write

G1 = load_robot("g1")


def in_fortran_order(folder, named):
    return write(folder / "log.npz", {key: np.asfortranarray(v) for key, v in named.items()})


def in_one_chunk(folder, named):
    with h5py.File(folder / "log.h5", "w") as file:
        for name, values in named.items():
            file.create_dataset(name, data=values, chunks=values.shape, compression="lzf")
    return folder / "log.h5"


@pytest.mark.parametrize(
    ("reader", "save", "remedy"),
    [(archive, in_fortran_order, "C order"), (hdf5, in_one_chunk, "h5repack")],
)
def test_what_is_unpacked_whole_has_a_limit(tmp_path, monkeypatch, reader, save, remedy):
    monkeypatch.setattr(reader, "MAX_BYTES", 2**20)
    short, long = (random_samples(G1, count) for count in (5000, 6000))
    assert_same(read(save(tmp_path, arrays(short)))[0], short)
    with pytest.raises(HaloError, match=f"past 1 MiB.*{remedy}"):
        read(save(tmp_path, arrays(long)))


@pytest.mark.parametrize("suffix", [".npz", ".h5", ".parquet"])
def test_an_image_is_passed_over(tmp_path, suffix):
    samples = random_samples(G1, 40)
    path = write(tmp_path / f"log{suffix}", arrays(samples, depth=np.ones((40, 1025))))
    assert_same(read(path)[0], samples)


@pytest.mark.parametrize("suffix", [".npz", ".h5"])
def test_memory_does_not_grow_with_length(tmp_path, suffix):
    peaks = []
    for count in (4000, 12_000):
        path = write(tmp_path / f"{count}{suffix}", arrays(random_samples(G1, count)))
        tracemalloc.start()
        assert sum(len(chunk.time) for chunk in open_recording(path)) == count
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]
