"""`fenchel boundary`, and the pictures of its diagrams. tests/python holds the numbers to their peers."""

import csv

import pytest

MIXTURE = """
model = "PR"
components = ["methane", "propane"]
kij = [[0, 0], [0, 0]]
Tc = [190.6, 369.8]
pc = [4.6e6, 4.25e6]
omega = [0.008, 0.152]
"""


@pytest.fixture(autouse=True)
def gas(tmp_path):
    (tmp_path / "gas.toml").write_text(MIXTURE)


def rows(done, **wanted):
    return [row for row in csv.DictReader(done.stdout.splitlines()) if wanted.items() <= row.items()]


def test_points_of_a_file_keep_their_columns_and_get_a_status(fenchel):
    feeds = "well,methane,propane,T\nA,0.8,0.2,200\nB,0.8,0.2,265\nC,0.8,0.2,400\n"
    found = rows(fenchel("boundary", "dew", "gas.toml", "-", input=feeds, status=3))
    assert [(row["well"], row["status"]) for row in found] == [("A", "ok"), ("B", "ambiguous"), ("C", "out_of_range")]
    (upper,) = rows(fenchel("boundary", "dew", "gas.toml", "methane=4", "propane=1", "T=265", "--upper"))
    assert float(upper["p"]) > 2 * float(found[1]["p"])
    (back,) = rows(fenchel("boundary", "dew", "gas.toml", "methane=4", "propane=1", "--p", found[0]["p"]))
    assert float(back["T"]) == pytest.approx(200, rel=1e-10)


def test_the_three_diagrams_meet_at_a_critical_point(fenchel):
    (point,) = rows(fenchel("boundary", "pT", "gas.toml", "methane=0.5", "propane=0.5"), kind="critical")
    for kind, held, free in ("px", "T", "p"), ("Tx", "p", "T"):
        ends = rows(fenchel("boundary", kind, "gas.toml", f"--{held}", point[held]), kind="critical")
        end = max(ends, key=lambda row: float(row["T"]))
        assert [float(end["methane"]), float(end[free])] == pytest.approx([0.5, float(point[free])], rel=1e-5)


@pytest.mark.parametrize("words", ["pT gas.toml methane=1 propane=1", "px gas.toml --T 300", "Tx gas.toml --p 30bar"])
def test_pictures(fenchel, tmp_path, words):
    fenchel("plot", *words.split(), "-o", "picture.svg")
    assert "dew line" in (tmp_path / "picture.svg").read_text()


def test_misuse_is_refused(fenchel):
    fenchel.refuses("boundary", "boil", "gas.toml", naming=["boil", "bubble"])
    fenchel.refuses("boundary", "dew", "gas.toml", "methane=1", naming=["either T or p"])
    fenchel.refuses("boundary", "pT", "gas.toml", naming=["needs one feed"])
    fenchel.refuses("boundary", "px", "gas.toml", "--p", "1bar", naming=["needs --T"])
    fenchel.refuses("boundary", "pT", "gas.toml", "methane=1", "--T", "100:200", naming=["--T-limits"])
    fenchel.refuses("plot", "Tx", "gas.toml", "-o", "a.png", naming=["needs --p"])
