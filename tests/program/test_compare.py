import json
import zlib

import h5py
import numpy as np


def test_the_three_backends_agree_and_the_simulator_is_not_timed(simulated, co2_table):
    report = json.loads(simulated("compare", co2_table, "--backends", "cuda", "cpu", "reference", "--json").stdout)
    works = {row["work"] for row in report}
    counts = {
        "Conjugate": 1,
        "Envelope": 1,
        "phases on": 2,
        "grid table": 3,
        "lookups": 2,
        "Derivatives": 2,
        "flashes": 5,
        "": 17,
    }
    assert {words: sum(words in work for work in works) for words in counts} == counts
    assert all(row["agrees"] and (row["seconds"] is None) == (row["backend"] == "cuda") for row in report)


def test_a_disagreement_is_found_and_placed(fenchel):
    """The cpu backend takes dome states from the curves, and the reference takes their ends from the equation."""
    fenchel("tabulate", "argon:PR", "-o", "t.h5", "--pairs", "p,h", "--tol", "1e-2")
    with h5py.File(fenchel.folder / "t.h5", "r+") as file:
        curves = file["saturation/coefficients"]
        curves[:, 0, 3] += 1
        curves.attrs.modify("crc32", zlib.crc32(np.asarray(curves).tobytes()))
    printed = fenchel("compare", "t.h5", "--backends", "cpu", "reference", "--size", "0.1", status=1).stdout
    value, derivative = [line for line in printed.splitlines() if "FAILED" in line]
    assert " at p=" in value and " at p=" in derivative and "_dp" not in value and " in d" in derivative


def test_a_grid_table_is_compared_on_its_own_samples(fenchel):
    np.save(fenchel.folder / "f.npy", 1e9 * np.sin(np.add.outer(np.arange(9), np.arange(7))))
    fenchel("tabulate", "f.npy", "-o", "t.h5", "--x=0:1e-6", "--x=5:9", "--scheme", "convex")
    report = json.loads(fenchel("compare", "t.h5", "--backends", "cpu", "reference", "--size", "0.1", "--json").stdout)
    assert [row["work"] for row in report if "table" in row["work"]] == [
        "30 points of a convex grid table, with derivatives"
    ] * 2


def test_lookups_keep_their_lanes_busy_on_a_shuffled_mix(fenchel, simulated, co2_table):
    draw = np.random.default_rng(1)
    states = {"p": draw.uniform(6e5, 7e6, 8000), "h": draw.uniform(1e5, 6e5, 8000)}
    assert 0.3 < np.mean(np.isnan(simulated.query(co2_table, states, "--backend=cuda")["Q"])) < 0.7
    launches = json.loads((fenchel.folder / "launches.json").read_text())
    issued, active = (sum(launch[key] for launch in launches) for key in ("instructions", "thread_instructions"))
    assert active / (32 * issued) >= 0.75
    exact = sum(launch["thread_instructions"] for launch in launches if "finish_by_teams" in launch["kernel"])
    assert 0 < exact / active < 0.05, "the exact solve is too large for half of a card's threads, so it must stay rare"
