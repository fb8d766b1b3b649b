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

from ..race import BUILD, Row, Work, seconds
from .states import query, states_of, table_of

ROWS = 1_000_000


def write_states(path: Path, rows: int) -> None:
    """Densities and energies of carbon dioxide, with all their digits."""
    states = states_of("CO2", "single")
    lines = "".join(f"{rho},{e}\n" for rho, e in zip(states["rho"].tolist(), states["e"].tolist(), strict=True))
    path.write_text("rho,e\n" + lines * (rows // len(states["e"])))


def _run(output: Path, *words: object) -> None:
    with output.open("ab") as file:
        subprocess.run([str(word) for word in words], stdout=file, check=True)


def _race(peer: Work, ours: Work, output: Path) -> float:
    """Each round's output is removed off the clock, since that takes as long as writing it."""
    ratios = []
    for _ in range(15):
        output.unlink()
        ratios.append(seconds(peer) / seconds(ours))
    return float(np.median(ratios))


def rows() -> Iterator[Row]:
    pandas = importlib.import_module("pandas")
    with tempfile.TemporaryDirectory() as folder:
        table, states, answers = (Path(folder, name) for name in ("co2.h5", "states.csv", "answers.csv"))
        fenchel.tabulate("CO2", backend="cpu").save(table)
        write_states(states, ROWS)
        ask = partial(
            _run, answers, BUILD / "fenchel", "query", "--outputs=p,T,c", "--backend=cpu", "--threads=1", table
        )
        ask(states)
        assert np.allclose(pandas.read_csv(answers)["T"], np.resize(states_of("CO2", "single")["T"], ROWS), rtol=1e-5)
        read = partial(pandas.read_csv, states)
        script = [sys.executable, "-c", f"import pandas; pandas.read_csv({str(states)!r})"]
        for against, peer in (
            ("`pandas.read_csv` alone", read),
            ("the same, exact to the last digit", partial(read, float_precision="round_trip")),
            ("a whole Python command that calls it", partial(subprocess.run, script, check=True)),
        ):
            yield Row("`query`, a million CSV rows to p, T and c", against, _race(peer, partial(ask, states), answers))

        look_up = query(table_of("CO2", "rho,e"), "rho,e", states_of("CO2", "single"), "p T c", ROWS)
        piece = bytearray(1 << 18)
        pieces_written = answers.stat().st_size // len(piece)

        def without_text() -> None:
            """What `query` would still have to do if parsing and printing cost nothing."""
            ask("rho=400", "e=4e5")
            with states.open("rb", buffering=0) as file:
                while file.readinto(piece):
                    pass
            look_up()
            with answers.open("ab", buffering=0) as output:
                for _ in range(pieces_written):
                    output.write(piece)

        yield Row(
            "Its start, reads, lookups and writes alone", "`pandas.read_csv` alone", _race(read, without_text, answers)
        )
