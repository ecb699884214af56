import numpy as np
import pytest

from metapop_core.base import buffer
from metapop_core.solvers import sums


@pytest.mark.parametrize("blas", [True, False])
@pytest.mark.parametrize("chunks", [1, 3, 500])
def test_a_weighted_sum_is_the_same_at_every_place(chunks, blas, monkeypatch):
    if not blas:
        monkeypatch.setattr(sums, "_blas_is_even", lambda shape: False)
    rng = np.random.default_rng(0)
    for count in range(2, 18):
        weights, values = rng.normal(size=(2, count))
        found = set()
        for length in (sums.CHUNK, chunks * sums.CHUNK):
            rows, out = buffer((count, length)), buffer((length,))
            rows[...] = values[:, None]
            sums.weighted_sum(weights, rows, out)()
            found |= set(np.unique(out))
        assert list(found) == [pytest.approx(weights @ values)]
