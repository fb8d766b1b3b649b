"""Prints the times and ratios of the named groups, or of all, as Markdown tables."""

import sys
from collections.abc import Callable, Iterator

from .equilibrium import against_heos, against_thermopack, against_yaeos
from .legendre import programs
from .race import Row
from .scaling import ranks, sizes, threads
from .table import against_coolprop, against_solving, flow

Groups = dict[str, Callable[[], Iterator[Row]]]

PEERS: Groups = {
    "conjugate": programs.conjugates,
    "envelope": programs.envelopes,
    "coolprop": against_coolprop.rows,
    "flash": against_yaeos.rows,
    "cubic": against_thermopack.rows,
    "multifluid": against_heos.rows,
}
OURSELVES: Groups = {
    "axes": programs.conjugates_in_3d,
    "lookup": against_solving.rows,
    "flow": flow.rows,
    "threads": threads,
    "sizes": sizes,
    "ranks": ranks,
    "gpu": programs.device,
}


def with_unit(value: float, unit: str) -> str:
    if unit == "B":
        return f"{value / 2**20:.0f} MiB"
    for prefix in "", "m", "µ":
        if value >= 0.9995:  # This rounds to 1 at three digits.
            return f"{value:.3g} {prefix}{unit}"
        value *= 1000
    return f"{value:.3g} n{unit}"


def print_table(title: str, groups: Groups, names: list[str]) -> None:
    chosen = [name for name in names if name in groups]
    if chosen:
        print(f"## {title}\n\n| Work | Against | Ours | Theirs | Theirs / ours | Note |\n|---|---|---|---|---|---|")
    for name in chosen:
        for work, against, (ours, theirs, ratio, unit), note in groups[name]():
            cells = work, against, with_unit(ours, unit), with_unit(theirs, unit), f"{ratio:.3g}", note
            print(f"| {' | '.join(cells)} |", flush=True)
    if chosen:
        print()


def main(names: list[str]) -> None:
    known = [*PEERS, *OURSELVES]
    if not set(names) <= set(known):
        sys.exit(f"usage: bench/run [GROUP...], from {' '.join(known)}")
    print_table("Beside the peers", PEERS, names or known)
    print_table("Beside itself", OURSELVES, names or known)


main(sys.argv[1:])
