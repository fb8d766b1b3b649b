"""The audit of thermodynamic consistency."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Unpack

from . import _core
from ._call import ArrayIn, Call, Execution, whole_number
from ._table import Fluid, Path, Table, _bounds


class AuditCheck(NamedTuple):
    """What became of one relation, at the `states` where it could be judged.

    `size` is the worst violation, or else the largest mismatch, and `worst` its place. It is relative to the terms of
    the relation; for stability it is the lowest value, in SI. `uncertainty` is what differencing and rounding could
    explain there, `resolution` the geometric mean of that, and `extent` the ranges that hold the violations.
    """

    kind: str
    name: str
    statement: str
    states: int
    violations: int
    size: float
    uncertainty: float
    resolution: float
    worst: dict[str, float] | None
    extent: dict[str, list[float]] | None


@dataclass(frozen=True)
class AuditReport:
    """Print it for the findings in words. Dividing a column of `suspects` by its factor would clear them all."""

    subject: str
    passed: bool
    states: int
    rough_states: int
    tolerance: float
    notes: list[str]
    suspects: dict[str, float]
    checks: dict[str, AuditCheck] = field(repr=False)
    text: str = field(repr=False)

    @property
    def findings(self) -> list[AuditCheck]:
        """The checks that are violated."""
        return [check for check in self.checks.values() if check.violations]

    def __str__(self) -> str:
        return self.text


def audit(
    source: Fluid | Table | Path | Mapping[str, ArrayIn],
    *,
    tol: float | None = None,
    T: Sequence[float] | None = None,
    p: Sequence[float] | None = None,
    samples: int = 32,
    **execution: Unpack[Execution],
) -> AuditReport:
    """Checks a fluid or a table for thermodynamic consistency and stability.

    Args:
        source: A fluid or a table, by itself or by name or file; a CSV or HDF5 file of someone else's table; or such
            a table as host arrays by quantity, in SI, which broadcast and two of which form a grid.
        tol: The relative mismatch to let pass. By default 1e-6 for a fluid and 1e-4 for a table.
        T, p: For a fluid or a fenchel table, the (low, high) to sample, in K and Pa.
        samples: For those, how many isotherms to sample, and how many states on each.
    """
    options = _core.AuditOptions(tol, _bounds(T, "T"), _bounds(p, "p"), whole_number(samples, "samples"))
    with Call(**execution) as call:
        if isinstance(source, Mapping):
            data, text = _core.audit_columns(list(source), call.broadcast(source), options)
        else:
            subject = source._source if isinstance(source, Fluid | Table) else os.fspath(source)
            data, text = _core.audit(subject, options, call.execution)
    report = json.loads(data)
    report["suspects"] = {suspect["column"]: suspect["factor"] for suspect in report["suspects"]}
    report["checks"] = {check["name"]: AuditCheck(**check) for check in report["checks"]}
    return AuditReport(**report, text=text)
