"""The program under mpirun, against the same command in one process."""

import json
import os
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import BUILD, ROOT, Program

pytestmark = pytest.mark.skipif(not (BUILD / "libfenchel_mpi.so").exists(), reason="built without MPI")

MPIRUN = ["mpirun", "--oversubscribe", "--allow-run-as-root", "--mca", "mpi_yield_when_idle", "1"]
AXES = ["--x=-1:1"] * 3


def on_ranks(folder, count, *wrapper):
    return Program(folder, [*MPIRUN, "-n", count, *wrapper])


@pytest.fixture(autouse=True)
def cube(tmp_path, monkeypatch):
    """Four planes, so that three ranks do not divide them and five are too many."""
    monkeypatch.chdir(tmp_path)
    x, y, z = np.meshgrid(*(np.linspace(-1, 1, n) for n in (4, 23, 17)), indexing="ij")
    f = (y**2 - 0.4) ** 2 + x**2 + z**2 + 0.3 * x * z + 0.01 * np.random.default_rng(1).random(x.shape)
    np.save("f.npy", f)
    return f


def contents(path):
    with h5py.File(path) as file:
        scales = [file["values"].dims[k][0] for k in range(file["values"].ndim)]
        return [file["values"][...], *(scale[...] for scale in scales), *(scale.attrs["tails"] for scale in scales)]


def messages(done):
    return [line for line in done.stderr.splitlines() if line.startswith("fenchel:")]


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_grids_are_those_of_one_process(fenchel, count):
    for program, name in (fenchel, "one"), (on_ranks(fenchel.folder, count), "all"):
        program("conjugate", "f.npy", *AXES, "-o", f"{name}.h5", "--maximiser", f"{name}_at.npy", "--backend=cpu")
        program("conjugate", f"{name}.h5", "-o", f"{name}_back.npy", "--slopes=-2:2:7", "--axes=0", "--backend=cpu")
        done = program("envelope", "f.npy", *AXES, "-o", f"{name}_hull.npy", "--tol=1e-3", "--json", "--backend=cpu")
        assert json.loads(done.stdout)["converged"]
    for ours, theirs in zip(contents("all.h5"), contents("one.h5"), strict=True):
        assert ours.tobytes() == theirs.tobytes()
    for ending in "at", "back":
        assert Path(f"all_{ending}.npy").read_bytes() == Path(f"one_{ending}.npy").read_bytes()
    np.testing.assert_allclose(np.load("all_hull.npy"), np.load("one_hull.npy"), atol=1e-3 * np.ptp(np.load("f.npy")))


def test_two_ranks_take_two_simulated_gpus(fenchel, simulated, cube):
    np.save("f.npy", cube[:, :, 0].astype(np.float32))
    script = f'exec {ROOT}/tools/gpu-sim --devices 2 --stats rank$OMPI_COMM_WORLD_RANK.json "$@"'
    for command in "conjugate", "envelope":
        on_ranks(fenchel.folder, 2, "sh", "-c", script, "sh")(
            command, "f.npy", *AXES[:2], "-o", "all.npy", "--backend=cuda"
        )
        fenchel(command, "f.npy", *AXES[:2], "-o", "one.npy", "--backend=reference")
        np.testing.assert_allclose(
            np.load("all.npy"), np.load("one.npy"), atol=1e-6 if command == "conjugate" else 2e-4
        )
        for rank in 0, 1:
            assert {launch["device"] for launch in json.loads(Path(f"rank{rank}.json").read_text())} == {rank}


def test_rows_stay_in_order(fenchel, co2_table):
    draw = np.random.default_rng(1)
    states = "".join(f"r{i},{p},{h}\n" for i, (p, h) in enumerate(draw.uniform([1e5, -1e5], [1e7, 6e5], (30_001, 2))))
    Path("s.csv").write_text("id,p,h\n" + states)
    Path("z.csv").write_text("a,b,T\n" + "".join(f"{a},1,{T}\n" for a, T in draw.uniform([0, 250], [5, 450], (101, 2))))
    model = 'model = "NRTL"\ncomponents = ["a", "b"]\ntau_over_T = [[0, 450], [450, 0]]\nalpha = [[0, 0.2], [0.2, 0]]\n'
    Path("m.toml").write_text(model)
    three = on_ranks(fenchel.folder, 3)

    done = three("query", co2_table, "s.csv", "-o", "all.csv", status=3)
    assert messages(done) == messages(fenchel("query", co2_table, "s.csv", "-o", "one.csv", status=3))
    assert Path("all.csv").read_text() == Path("one.csv").read_text()
    assert three("query", "CO2", input="p,T\n1e5,300\n").stdout == fenchel("query", "CO2", "p=1e5", "T=300").stdout
    for feeds in ["z.csv"], ["a=1", "b=1", "T=300"]:
        tables = [
            np.genfromtxt(one("flash", "m.toml", *feeds).stdout.splitlines()[1:], delimiter=",")
            for one in (three, fenchel)
        ]
        np.testing.assert_allclose(*tables, atol=1e-8)


def test_flashes_with_a_vapour_are_those_of_one_rank(fenchel):
    states = np.random.default_rng(1).uniform([-0.5, 3e5], [5, 9e5], (41, 2))
    Path("z.csv").write_text("methane,propane,h\n" + "".join(f"{z},1,{h}\n" for z, h in states))
    Path("m.toml").write_text('model = "PR"\ncomponents = ["methane", "propane"]\nkij = 0.02\n')
    three = on_ranks(fenchel.folder, 3)
    for feeds, status in (["z.csv", "--p", "30bar"], 3), (["methane=1", "propane=1", "rho=80", "T=280"], 0):
        got, want = (one("flash", "m.toml", *feeds, "--backend", "cpu", status=status) for one in (three, fenchel))
        assert got.stdout == want.stdout and "liquid" in got.stdout


def test_an_error_on_one_rank_ends_all_with_one_message(fenchel, cube):
    three = on_ranks(fenchel.folder, 3)
    cube[3, 5, 7] = np.nan
    np.save("bad.npy", cube)
    Path("g.npy").write_text("precious")
    Path("s.csv").write_text("p,T\n1e5,300\n1,2,3\n")
    for arguments, words in (
        (["conjugate", "bad.npy", *AXES], "[3, 5, 7] is NaN"),
        (["envelope", "f.npy", *AXES, "--ties=t.npy"], "ties"),
        (["query", "CO2", "s.csv"], "line 3"),
        (["conjugate", "--nonsense"], "--help"),
    ):
        (message,) = messages(three(*arguments, "-o", "g.npy", status=2))
        assert words in message
    assert Path("g.npy").read_text() == "precious"


@pytest.mark.parametrize("output", ["g.npy", "g.h5"])
def test_a_rank_that_cannot_write_keeps_the_old_output(fenchel, output):
    """Only the last rank has a limit on the size of files. It leaves room for MPI's own shared memory."""
    Path(output).write_text("precious")
    script = '[ "$OMPI_COMM_WORLD_RANK" = 0 ] || ulimit -f 16384; exec "$@"'
    two = on_ranks(fenchel.folder, 2, "sh", "-c", script, "sh")
    (message,) = messages(two("conjugate", "f.npy", *AXES, *["--slopes=-1:1:150"] * 3, "-o", output, status=1))
    assert f"cannot write {output}" in message
    assert Path(output).read_text() == "precious"
    assert not list(Path().glob(".fenchel*"))


@pytest.mark.parametrize("victim", [0, 1])
def test_a_killed_rank_leaves_no_file_that_looks_complete(fenchel, victim):
    script = 'echo $$ > pid$OMPI_COMM_WORLD_RANK; exec "$@"'
    command = on_ranks(fenchel.folder, 2, "sh", "-c", script, "sh").command
    command += ["conjugate", "f.npy", *AXES, *["--slopes=-1:1:320"] * 3, "-o", "g.npy"]

    def is_writing():
        return any(entry.name.endswith(".partial") and entry.stat().st_size for entry in os.scandir())

    with subprocess.Popen([str(word) for word in command], stderr=subprocess.DEVNULL) as launcher:
        while launcher.poll() is None:
            try:
                if is_writing():
                    break
            except FileNotFoundError:  # The trial of the output's folder.
                continue
            time.sleep(0.001)
        os.kill(int(Path(f"pid{victim}").read_text()), signal.SIGKILL)
        assert launcher.wait(timeout=120) != 0
    assert not Path("g.npy").exists()


def test_what_is_not_split_is_done_once(fenchel):
    two = on_ranks(fenchel.folder, 2)
    assert two("fluids").stdout == fenchel("fluids").stdout
    done = two("conjugate", "f.npy", *AXES, "-o", "-")
    assert done.stdout == fenchel("conjugate", "f.npy", *AXES, "-o", "-").stdout
    assert "one rank" in done.stderr
    np.save("plane.npy", np.load("f.npy")[0])
    two("plot", "grid", "plane.npy", *AXES[:2], "-o", "plane.png")
    assert Path("plane.png").read_bytes().startswith(b"\x89PNG")


def test_ranks_with_tasks_of_their_own_stay_apart(fenchel):
    own_output = on_ranks(fenchel.folder, 2, "sh", "-c", 'exec "$@" -o g$OMPI_COMM_WORLD_RANK.npy', "sh")
    own_output("conjugate", "f.npy", *AXES)
    assert Path("g0.npy").read_bytes() == Path("g1.npy").read_bytes()
    for rank in (0, 1):
        Path(f"case{rank}").mkdir()
        np.save(f"case{rank}/f.npy", np.load("f.npy") + rank)
    own_folder = on_ranks(fenchel.folder, 2, "sh", "-c", 'cd case$OMPI_COMM_WORLD_RANK && exec "$@"', "sh")
    own_folder("conjugate", "f.npy", *AXES, "-o", "g.npy")
    assert np.allclose(np.load("case0/g.npy") - np.load("case1/g.npy"), 1)
    opted_out = on_ranks(fenchel.folder, 2, "env", "FENCHEL_MPI=0")
    assert opted_out("query", "CO2", "p=1e5", "T=300").stdout.count("status") == 2


def test_without_a_launcher_mpi_is_not_started(fenchel):
    """MPI cannot start with a component that does not exist."""
    broken = os.environ | {"OMPI_MCA_pml": "absent"}
    fenchel("conjugate", "f.npy", *AXES, "-o", "g.npy", env=broken)
    command = [str(word) for word in (*on_ranks(fenchel.folder, 1).command, "fluids")]
    assert subprocess.run(command, env=broken, capture_output=True).returncode != 0
