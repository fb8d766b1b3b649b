"""Thermodynamics by convex analysis, on a GPU or a CPU. Units are SI, per kilogram.

table = fenchel.tabulate("CO2")
table.query(p=8e6, h=[3e5, 4e5], outputs=["T", "rho"])["T"]
"""

import importlib
from types import ModuleType

from . import _core
from ._audit import AuditCheck, AuditReport, audit
from ._boundaries import (
    BoundaryLine,
    Coexistence,
    PhaseBoundaries,
    Tx_diagram,
    phase_envelope,
    px_diagram,
    saturation_points,
)
from ._call import backends
from ._compare import BackendRun, CompareReport, compare
from ._device import DeviceArray
from ._errors import Error, InputError, Notice, RangeNotice, Status, UnitNotice
from ._export import ExportError, ExportReport, export
from ._fluids import BuiltinFluid, fluids
from ._grid import Grid, load_grid
from ._interpolate import GridTable, interpolate
from ._legendre import Conjugate, Envelope, EnvelopeReport, conjugate, envelope, free_energy, isotherms, pressure_law
from ._mix import BinaryPhases, CubicComponent, Mixed, binary_phases, immiscible, miscible
from ._mixture import Mixture, TernaryDiagram
from ._prepared import PreparedQuery
from ._result import Result
from ._source import Source
from ._table import (
    CriticalPoint,
    Fluid,
    OutputError,
    PairReport,
    Range,
    Table,
    load,
    open_source,
    tabulate,
)
from ._units import unit
from ._vocabulary import PairInfo, QuantityInfo, pairs, quantities

__version__ = _core.version()

__all__ = [
    "AuditCheck",
    "AuditReport",
    "BackendRun",
    "BinaryPhases",
    "BoundaryLine",
    "BuiltinFluid",
    "Coexistence",
    "CompareReport",
    "Conjugate",
    "CriticalPoint",
    "CubicComponent",
    "DeviceArray",
    "Envelope",
    "EnvelopeReport",
    "Error",
    "ExportError",
    "ExportReport",
    "Fluid",
    "Grid",
    "GridTable",
    "InputError",
    "Mixed",
    "Mixture",
    "Notice",
    "OutputError",
    "PairInfo",
    "PairReport",
    "PhaseBoundaries",
    "PreparedQuery",
    "QuantityInfo",
    "Range",
    "RangeNotice",
    "Result",
    "Source",
    "Status",
    "Table",
    "TernaryDiagram",
    "Tx_diagram",
    "UnitNotice",
    "audit",
    "backends",
    "binary_phases",
    "compare",
    "conjugate",
    "envelope",
    "export",
    "fluids",
    "free_energy",
    "immiscible",
    "interpolate",
    "isotherms",
    "load",
    "load_grid",
    "miscible",
    "open_source",
    "pairs",
    "phase_envelope",
    "pressure_law",
    "px_diagram",
    "quantities",
    "saturation_points",
    "tabulate",
    "unit",
]

# Pickles and tracebacks then name fenchel.Table, and outlast a move between the private modules.
for _name in __all__:
    globals()[_name].__module__ = __name__


def __getattr__(name: str) -> ModuleType:
    """fenchel.plot needs matplotlib, so it is imported at its first use."""
    if name != "plot":
        raise AttributeError(f"module 'fenchel' has no attribute {name!r}")
    return importlib.import_module(".plot", __name__)
