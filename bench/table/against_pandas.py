"""`fenchel query` on a million CSV rows, with its output, beside pandas, which only reads them."""

import importlib
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import fenchel

from ..race import BUILD, Row, race_on_the_wall
from .states import query, states_of, table_of

ROWS = 1_000_000


def write_states(path: Path, rows: int) -> None:
    """Densities and energies of carbon dioxide, with all their digits."""
    states = states_of("CO2", "single")
    lines = "".join(f"{rho},{e}\n" for rho, e in zip(states["rho"].tolist(), states["e"].tolist(), strict=True))
    path.write_text("rho,e\n" + lines * (rows // len(states["e"])))


def rows() -> Iterator[Row]:
    pandas = importlib.import_module("pandas")
    with tempfile.TemporaryDirectory() as folder:
        table, states = Path(folder, "co2.h5"), Path(folder, "states.csv")
        fenchel.tabulate("CO2", backend="cpu").save(table)
        write_states(states, ROWS)
        command = [BUILD / "fenchel", "query", table, states, "--outputs=p,T,c", "--backend=cpu", "--threads=1"]

        def write(*words: object) -> Path:
            """To a new file each time, because emptying an old one takes as long as writing it."""
            with tempfile.NamedTemporaryFile(dir=folder, delete=False) as output:
                subprocess.run([str(word) for word in words], stdout=output, check=True)
            return Path(output.name)

        ours = partial(write, *command)
        answers = ours()
        assert np.allclose(pandas.read_csv(answers)["T"], np.resize(states_of("CO2", "single")["T"], ROWS), rtol=1e-5)
        script = [sys.executable, "-c", f"import pandas; pandas.read_csv({str(states)!r})"]
        for against, peer in (
            ("`pandas.read_csv` alone", partial(pandas.read_csv, states)),
            ("the same, exact to the last digit", partial(pandas.read_csv, states, float_precision="round_trip")),
            ("a whole Python command that calls it", partial(subprocess.run, script, check=True)),
        ):
            yield Row("`query`, a million CSV rows to p, T and c", against, race_on_the_wall(peer, ours, rounds=5))

        # What `query` would still have to do if text cost nothing.
        look_up = query(table_of("CO2", "rho,e"), "rho,e", states_of("CO2", "single"), "p T c", ROWS)

        def without_text() -> None:
            write(BUILD / "fenchel", "query", table, "rho=400", "e=4e5", *command[-2:])
            subprocess.run(["cat", states], stdout=subprocess.DEVNULL, check=True)
            look_up()
            write("dd", "if=/dev/zero", "bs=256K", f"count={answers.stat().st_size >> 18}", "status=none")

        ratio = race_on_the_wall(partial(pandas.read_csv, states), without_text, rounds=5)
        yield Row("Its start, reads, lookups and writes, with no parsing or printing", "`pandas.read_csv` alone", ratio)
