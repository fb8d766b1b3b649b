"""Tables in the formats of flow solvers."""

import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Unpack

from . import _core
from ._call import Call, Execution, whole_number
from ._errors import InputError, warn
from ._names import listed_names, read_headings
from ._table import Fluid, Path, Table, _bounds, open_source


class ExportError(NamedTuple):
    """The scaled errors of one quantity, as the solver will interpolate it.

    `place` is that of the maximum. Cells that the saturation curve cuts count only in `at_saturation`.
    """

    maximum: float
    rms: float
    place: list[float | None]
    at_saturation: float


@dataclass(frozen=True)
class ExportReport:
    """What `export` wrote, and its errors. Print it for the same in words.

    `converged` says whether every maximum is within the tolerance. For SU2, `inversion_failures` has the shares
    of dry states that its own searches would not find, from "p,T" and from "p,rho".
    """

    pair: str
    shape: list[int]
    tolerance: float
    converged: bool
    saturation_table: float | None
    errors: dict[str, ExportError]
    text: str = field(repr=False)
    inversion_failures: dict[str, float] | None = None

    def __str__(self) -> str:
        return self.text


def _columns(names: str | Iterable[str]) -> list[str]:
    texts = listed_names(names)
    headings = read_headings(texts, 1.0)
    for text, named in zip(texts, headings, strict=True):
        if named.unit is not None or "mol" in named.unit_text:
            raise InputError(f"{text} is in {named.unit_text}, but an export is in SI, per kilogram")
    return [named.name for named in headings]


def export(
    source: Fluid | Table | Path,
    path: Path,
    format: str,
    *,
    T: Sequence[float] | None = None,
    p: Sequence[float] | None = None,
    tol: float = 1e-3,
    nodes: int = 100_000,
    phase: str = "stable",
    pair: str | Sequence[str] | None = None,
    outputs: str | Iterable[str] = (),
    rho: Sequence[float] | None = None,
    energy: str = "h",
    **execution: Unpack[Execution],
) -> ExportReport:
    """Writes a table for a solver that interpolates linearly. The file appears whole or not at all.

    Args:
        source: A table or a fluid, by itself or by name or file. The nodes hold the equation's own values.
        format: "su2", "rgp", "openfoam" or "csv".
        T, p: (low, high) in K and Pa. By default the table's range.
        tol: The largest scaled error that the solver should see.
        nodes: The most nodes to spend on that.
        phase: "liquid" or "vapour" for a table of that phase alone.
        pair, outputs: For CSV. By default p,T and the source's own outputs.
        rho: For SU2, (low, high) in kg/m³. By default the table's.
        energy: For OpenFOAM, "h" or "e".
    """
    inputs = None if pair is None else ",".join(_columns(pair))
    budget = whole_number(nodes, "nodes")
    limits, columns = (_bounds(T, "T"), _bounds(p, "p")), (inputs, _columns(outputs))
    options = _core.ExportOptions(
        format, *limits, float(tol), budget, str(phase), *columns, _bounds(rho, "rho"), energy
    )
    opened = open_source(source)
    data, text, notices = Call(**execution).run(_core.export, opened._source, os.fspath(path), options)
    warn(line for line in notices if line not in opened._notices_at_creation())
    report = json.loads(data)
    report["errors"] = {name: ExportError(**error) for name, error in report["errors"].items()}
    return ExportReport(**report, text=text)
