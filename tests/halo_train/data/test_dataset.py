import json

import numpy as np
import pytest

from halo_impact_detector.common.errors import HaloError
from halo_impact_detector.events import Touchdown
from halo_train.data.dataset import Dataset, StateSpace, load_dataset
from halo_train.rollouts.record import Trial, touchdown_table
from halo_train.rollouts.shards import Job, Runner

STEP = Touchdown(0.5, 0, np.array([1.0, 2.0]), sliding=True)
DATASET = Dataset(
    StateSpace("ball", ["impact"], ["height", "speed"], ["m", "m/s"]),
    [
        Trial(touchdown_table([], 2), fall_time=0.2),
        Trial(touchdown_table([STEP], 2), pushes=np.array([[0.3, 1.0, 2.0, 0.0]])),
    ],
    {"source": "simulated"},
)


def test_a_dataset_comes_back_as_it_was_saved(tmp_path):
    DATASET.save(tmp_path)
    loaded = load_dataset(tmp_path)
    assert (loaded.space, loaded.info) == (DATASET.space, DATASET.info)
    assert [trial.fell for trial in loaded.trials] == [True, False]
    assert loaded.trials[1].pushes.tolist() == [[0.3, 1.0, 2.0, 0.0]]
    (step,) = loaded.trials[1].events()
    assert (step.time, step.sliding, step.state.tolist()) == (0.5, True, [1.0, 2.0])


@pytest.mark.parametrize(
    ("file", "content", "cause"),
    [
        ("trials.npz", "PK\x03\x04", "damaged"),
        ("trials.npz", "", "damaged"),
        ("dataset.json", "[]", "damaged"),
        ("dataset.json", json.dumps({"format_version": 99, "info": {}, "shards": []}), "Upgrade"),
    ],
)
def test_a_damaged_or_newer_dataset_is_refused(tmp_path, file, content, cause):
    DATASET.save(tmp_path)
    (tmp_path / file).write_text(content)
    with pytest.raises(HaloError, match=cause):
        load_dataset(tmp_path)


def test_an_interrupted_run_does_only_the_shards_that_are_left(tmp_path):
    ran = []

    def job(number):
        return Job(lambda: ran.append(number) or {"number": np.array(number)}, str(number), 1)

    def interrupt(stage, done, total):
        if done == 2:
            raise KeyboardInterrupt

    jobs = [job(number) for number in range(3)]
    with pytest.raises(KeyboardInterrupt):
        Runner(interrupt, tmp_path).run("", jobs)
    left = [n for n, one in enumerate(jobs) if not (tmp_path / one.file_name).exists()]
    ran.clear()
    assert [shard["number"] for shard in Runner(cache=tmp_path).run("", jobs)] == [0, 1, 2]
    assert ran == left and len(left) == 1
