import csv

import pytest
from flash_sweep import sweep

MIXTURE = """
model = "UNIFAC"
table = "LLE"
T = 298
components = ["water", "ethanol", "benzene"]
groups = ["H2O", "CH3 + CH2 + OH", "6 ACH"]
"""


@pytest.fixture(autouse=True)
def mixture(tmp_path):
    (tmp_path / "m.toml").write_text(MIXTURE)


def rows_of(done):
    return list(csv.DictReader(done.stdout.splitlines()))


def test_a_row_for_each_phase_and_a_status_for_each_feed(fenchel):
    feeds = "id;Benzene;water;ethanol;T (°C)\n=A1;0,4;0,4;0,2;24,85\nb;0;1;1;25\nc;-1;1;1;25\nd;1;;1;25\n"
    done = fenchel("flash", "m.toml", input=feeds, status=3)
    assert done.stdout.startswith("feed,phase,amount,water,ethanol,benzene,G,margin,status,id\n")
    rows = rows_of(done)
    assert [(row["feed"], row["phase"], row["status"], row["id"]) for row in rows] == [
        ("0", "0", "ok", "'=A1"),
        ("0", "1", "ok", "'=A1"),
        ("1", "0", "ok", "b"),
        ("2", "", "bad_input", "c"),
        ("3", "", "bad_input", "d"),
    ]
    # Example 6 in the table of Amundson, Caboussat, He and Seinfeld.
    assert [float(row["water"]) for row in rows[:2]] == pytest.approx([0.747, 0.028], abs=1e-3)
    assert float(rows[0]["G"]) == pytest.approx(-0.29043, abs=1e-5)
    assert rows[2]["benzene"] == "0"


def test_one_feed_on_the_command_line_is_as_in_a_file(fenchel):
    from_file = fenchel("flash", "m.toml", "-", "--T", "310", input="water,ethanol,benzene\n1,0,2\n")
    assert fenchel("flash", "m.toml", "water=1", "Benzene=2", "T=310K").stdout == from_file.stdout


def test_the_simulated_gpu_agrees(fenchel, simulated):
    arguments = ("flash", "m.toml", "water=4", "ethanol=2", "benzene=4", "--backend")
    for got, want in zip(
        rows_of(simulated(*arguments, "cuda")), rows_of(fenchel(*arguments, "reference")), strict=True
    ):
        assert float(got["amount"]) == pytest.approx(float(want["amount"]), abs=1e-10)


def test_misuse_is_named(fenchel):
    fenchel.refuses("flash", "m.toml", input="water,ethanol,benzine\n1,1,1\n", naming=["line 1", "benzene"])
    fenchel.refuses("flash", "m.toml", "water=1", "oil=1", naming=["oil", "ethanol"])
    fenchel.refuses("flash", "m.toml", "--T", "300", input="water,ethanol,benzene,T\n1,1,1,300\n", naming=["--T"])
    fenchel.refuses("flash", "absent.toml", naming=["absent.toml"])


def test_diagrams(fenchel, tmp_path):
    rows = rows_of(fenchel("flash", "m.toml", "--diagram"))
    assert {(row["region"], row["phases"]) for row in rows} == {("0", "2")}
    lengths = [abs(float(a["water"]) - float(b["water"])) for a, b in zip(rows[::2], rows[1::2], strict=True)]
    assert sorted([lengths[0], lengths[-1]]) == pytest.approx([0, 1], abs=0.01)

    (tmp_path / "b.toml").write_text(MIXTURE.replace(' "ethanol",', "").replace(' "CH3 + CH2 + OH",', ""))
    fenchel.refuses("flash", "b.toml", "--diagram", naming=["--T"])
    rows = rows_of(fenchel("flash", "b.toml", "--diagram", "--T", "280:320", "--divisions", "2"))
    assert [row["T"] for row in rows] == ["280", "280", "300", "300", "320", "320"]


@pytest.mark.parametrize(("backend", "systems", "feeds"), [("cpu", 8, 60), ("reference", 3, 20)])
def test_no_dense_hull_is_lower_on_hard_feeds(fenchel, backend, systems, feeds):
    command = [*fenchel.command, "--backend", backend, "--threads", "1"]
    faults, phases = sweep(command, systems, feeds, density=40_000, hull_starts=backend == "cpu")
    assert not faults
    assert phases[1] and phases[2]
