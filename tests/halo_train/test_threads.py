import pytest
import torch

from halo_train.threads import one_thread


@pytest.mark.parametrize(("setting", "inside"), [(None, 1), ("2", 2)])
def test_torch_gets_one_thread_for_a_while_unless_the_user_chose(monkeypatch, setting, inside):
    monkeypatch.setenv("OMP_NUM_THREADS", setting or "")
    if setting is None:
        monkeypatch.delenv("OMP_NUM_THREADS")
    before = torch.get_num_threads()
    torch.set_num_threads(2)
    try:
        with one_thread():
            assert torch.get_num_threads() == inside
        assert torch.get_num_threads() == 2
    finally:
        torch.set_num_threads(before)
