import json

import numpy as np


def test_a_sampled_grid_becomes_a_table_with_derivatives(fenchel):
    x, y, z = np.ix_(np.linspace(0, 1, 5), np.linspace(-1, 1, 4), np.linspace(0, 2, 6))
    np.save(fenchel.folder / "f.npy", x * x + y * z)
    fenchel("tabulate", "f.npy", "-o", "f.h5", "--x=0:1", "--x=-1:1", "--x=0:2")
    assert [axis["points"] for axis in json.loads(fenchel("info", "f.h5", "--json").stdout)["axes"]] == [5, 4, 6]

    got = fenchel.query("f.h5", {"x2": [1.5, 3], "x0": [0.3, 0], "x1": [0.2, 0]}, "--derivatives", "2", status=3)
    assert list(got["status"]) == ["ok", "out_of_range"]
    keys = ["value", "d_dx0", "d_dx1", "d_dx2", "d2_dx0_dx0", "d2_dx1_dx2"]
    np.testing.assert_allclose([got[key][0] for key in keys], [0.39, 0.6, 1.5, 0.2, 2, 1], rtol=1e-12)
    fenchel.refuses("tabulate", "f.npy", "-o", "g.h5", "--T", "1:2", naming=["f.npy", "--x"])


def test_states_go_in_and_out_as_arrays(fenchel, co2_table):
    states = {"h": [4e5, 3e5, 1e9], "p": [8e6, 2e6, 1e6]}
    np.save(fenchel.folder / "s.npy", np.column_stack(list(states.values())))
    fenchel.refuses("query", co2_table, "s.npy", naming=["s.npy", "--inputs"])
    fenchel("query", co2_table, "s.npy", "--inputs", "h,p", "--outputs", "T", "-o", "out.npy", status=3)
    expected = [*states.values(), fenchel.query(co2_table, states, status=3)["T"], [0, 0, 1]]
    np.testing.assert_array_equal(np.load(fenchel.folder / "out.npy").T, expected)
