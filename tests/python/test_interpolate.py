import pickle
import runpy
from pathlib import Path

import numpy as np
import pytest

import fenchel


def test_a_quadratic_comes_back_with_its_gradient(tmp_path):
    x, y = np.array([0, 0.1, 0.5, 1]), np.linspace(-1, 1, 5)
    fenchel.interpolate(x[:, None] ** 2 * y, x=[x, y]).save(tmp_path / "f.h5")
    table = pickle.loads(pickle.dumps(fenchel.GridTable.load(tmp_path / "f.h5")))
    result = table.query([[0.3, 0.2], [2, 0]], derivatives=1)
    np.testing.assert_allclose(result["value"], [0.018, np.nan])
    np.testing.assert_allclose(result["gradient"][0], [0.12, 0.09])
    assert list(result["status"]) == [fenchel.Status.ok, fenchel.Status.out_of_range]
    with pytest.raises(fenchel.InputError, match=r"\(5, 4\)"):
        fenchel.interpolate(np.zeros((5, 4)), x=[x, y])


def test_few_nodes_beat_the_million_of_mantecca_et_al():
    study = runpy.run_path(str(Path(__file__).parents[2] / "bench/table/siloxane.py"))
    (_, rms), report = study["fitted"](15_625)
    assert rms < 3.5e-6
    assert 16 * report.cells <= 15_625
    assert report.marked_cells == 0
