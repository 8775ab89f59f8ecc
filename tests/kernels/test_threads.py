import numba
import numpy as np
import pytest
from numba.core import event

from fractile.kernels.common.threads import for_each
from fractile.pipeline import progress
from fractile.pipeline.jobs.runner import _CompileNotice


def test_every_piece_is_done_once_and_progress_rises_to_one():
    counts, shares = np.zeros(50, int), []
    for_each(range(50), lambda piece: np.add.at(counts, piece, 1), shares.append)
    assert counts.tolist() == [1] * 50
    assert shares == [done / 50 for done in range(1, 51)]


def test_a_piece_that_fails_stops_the_job_with_its_own_error():
    with pytest.raises(ZeroDivisionError):
        for_each([2, 1, 0, 3], lambda piece: 1 / piece)


def test_the_user_is_told_when_a_piece_compiles():
    heard = []
    with (
        progress.listening(lambda done, activity: heard.append(activity)),
        event.install_listener("numba:compile", _CompileNotice()),
    ):
        for_each(range(4), numba.njit(lambda piece: piece + 1))
    assert set(heard) == {progress.COMPILING}
