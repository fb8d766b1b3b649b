"""The private extension, with a section for each binding file."""

from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

from numpy.typing import NDArray

from ._call import Operand, Progress

# audit.cpp

class AuditOptions:
    def __init__(
        self, tolerance: float | None, T: tuple[float, float] | None, p: tuple[float, float] | None, samples: int, /
    ) -> None: ...

def audit(subject: Fluid | Table | str, options: AuditOptions, execution: Execution, /) -> tuple[str, str]: ...
def audit_columns(names: Sequence[str], values: Sequence[Operand], options: AuditOptions, /) -> tuple[str, str]: ...
def fluids() -> str: ...

# compare.cpp

def compare(
    subject: Fluid | Table | GridTable | str, backends: Sequence[str], size: float, execution: Execution, /
) -> tuple[list[tuple[str, str, float, bool, float, float, str]], str]: ...

# export.cpp

class ExportOptions:
    def __init__(
        self,
        format: str,
        T: tuple[float, float] | None,
        p: tuple[float, float] | None,
        tolerance: float,
        most_nodes: int,
        phase: str,
        pair: str | None,
        outputs: Sequence[str],
        rho: tuple[float, float] | None,
        energy: str,
        /,
    ) -> None: ...

def write_whole_file(path: str, data: bytes, /) -> None: ...
def export(
    subject: Fluid | Table, path: str, options: ExportOptions, execution: Execution, /
) -> tuple[str, str, list[str]]: ...

# execution.cpp

class Execution:
    def __init__(
        self, backend: str, threads: int, on_device: bool, stream: int, progress: Progress | None, /
    ) -> None: ...

def card_works() -> bool: ...
def fallback_notice() -> str: ...
def why_unavailable(backend: str, /) -> str: ...
def version() -> str: ...

# device.cpp

class Tensor:
    writable: bool
    address: int
    device: int
    shape: list[int]
    strides: list[int]
    element: tuple[int, int]
    @staticmethod
    def from_capsule(capsule: object, /) -> Tensor: ...
    @staticmethod
    def at(
        address: int,
        shape: Sequence[int],
        strides: Sequence[int],
        code: int,
        bits: int,
        writable: bool,
        owner: object,
        /,
    ) -> Tensor: ...
    @staticmethod
    def allocate(shape: Sequence[int], code: int, bits: int, /) -> Tensor: ...
    def exporter(self) -> Any: ...
    def fill(self, value: float, stream: int, /) -> None: ...
    def assign(self, source: Tensor, stream: int, /) -> None: ...

class Event:
    def __init__(self, stream: int, /) -> None: ...
    def hold_back(self, stream: int, /) -> None: ...
    def done(self) -> bool: ...

class Scratch:
    def __init__(self, stream: int, /) -> None: ...
    def take(self, size: int, /) -> int: ...
    def close(self) -> None: ...

def is_capturing(stream: int, /) -> bool: ...
def device_holding(address: int, /) -> int: ...
def restore_device(index: int, /) -> None: ...
def current_device() -> int: ...
def select_device(index: int, /) -> None: ...
def copy_bytes(to: int, source: int, size: int, stream: int, /) -> None: ...

# interpolate.cpp

class GridTable:
    coords: list[list[float]]
    values: list[float]
    scheme: str
    def __init__(self, x: Sequence[Sequence[float]], f: Operand, scheme: str, /) -> None: ...
    def query(self, points: Operand, results: Sequence[Operand], status: Operand, execution: Execution, /) -> None: ...
    def save(self, path: str, /) -> None: ...
    @staticmethod
    def load(path: str, /) -> GridTable: ...

# names.cpp

class Unit:
    def to_si(self, values: NDArray[Any], /) -> None: ...
    def from_si(self, values: NDArray[Any], /) -> None: ...

def envelope_notices(converged: bool, gap: float, slopes: int, /) -> list[str]: ...
def quantity_rows() -> list[tuple[str, str, str, bool, bool, str, str, str]]: ...
def pair_rows() -> list[tuple[str, str, str, Literal["cells", "curves", "never"], bool]]: ...
def heading(text: str, molar_mass: float | None, /) -> tuple[str, Unit | None, str, str]: ...
def unit(quantity: str, /) -> str: ...
def find_unit(text: str, quantity: str, molar_mass: float | None, /) -> Unit | None: ...

# prepared_query.cpp

class PreparedQuery:
    def __init__(
        self,
        source: Source,
        inputs: Sequence[tuple[str, Unit | None]],
        outputs: Sequence[tuple[str, Unit | None]],
        phase: str,
        clamp: bool,
        statuses: Sequence[int],
        /,
    ) -> None: ...
    def __call__(self, x: Any, y: Any, /) -> tuple[Any, ...]: ...
    def _answer_si(self, x: float, y: float, /) -> tuple[Any, ...]: ...

# table.cpp

class Source:
    def query(
        self,
        inputs: Sequence[str],
        values: Sequence[Operand],
        outputs: Sequence[str],
        columns: Sequence[Operand],
        status: Operand,
        phase: str,
        clamp: bool,
        execution: Execution,
        /,
    ) -> None: ...
    def query_one(
        self,
        inputs: Sequence[str],
        state: Sequence[float],
        outputs: Sequence[str],
        phase: str,
        clamp: bool,
        execution: Execution,
        /,
    ) -> tuple[list[float], int]: ...
    def notices(self, outputs: Sequence[str], execution: Execution, /) -> list[str]: ...
    def explain(
        self, inputs: Sequence[str], values: Sequence[float], phase: str, clamp: bool, execution: Execution, /
    ) -> str: ...
    def default_outputs(self, one: str, other: str, /) -> list[str]: ...

class Fluid(Source):
    name: str
    source: str
    definition_text: str
    gas_constant: float
    molar_mass: float | None
    range: list[tuple[float, float]]
    def __init__(self, name: str, equation: int, extrapolate: bool, reference: str, /) -> None: ...
    @staticmethod
    def from_text(text: str, extrapolate: bool, /) -> Fluid: ...
    def critical_point(self, execution: Execution, /) -> tuple[float, float, float] | None: ...

class Table(Source):
    fluid: Fluid
    range: list[tuple[float, float]]
    pairs: list[str]
    outputs: list[str]
    tolerance: float
    def save(self, path: str, /) -> None: ...
    def cell_outlines(self, pair: str, /) -> list[list[float]]: ...
    def errors(self, inputs: Sequence[str], values: Sequence[Operand], execution: Execution, /) -> list[float]: ...
    def serialize(self) -> bytes: ...
    @staticmethod
    def deserialize(data: bytes, /) -> Table: ...
    def critical_point(self) -> tuple[float, float, float] | None: ...
    def report(self) -> list[tuple[str, float, int, int, int, list[Any], list[Any], int]]: ...

def tabulate(
    fluid: Fluid,
    pairs: Sequence[str] | None,
    outputs: Sequence[str] | None,
    T: tuple[float, float] | None,
    p: tuple[float, float] | None,
    rho: tuple[float, float] | None,
    tolerance: float,
    nodes: int,
    memory_limit: int,
    extrapolate: bool,
    consistent: bool,
    execution: Execution,
    /,
) -> Table: ...
def load(path: str, /) -> Table: ...
def open_source(name: str, /) -> Fluid | Table: ...

# mixture.cpp

class Mixture:
    model: str
    components: list[str]
    temperature: float | None
    is_equation_of_state: bool
    @staticmethod
    def from_toml(text: str, origin: str, /) -> Mixture: ...
    def most_phases(self, with_pressure: bool, /) -> int: ...
    def warnings(self, T: Operand, /) -> list[str]: ...
    def vapour_warnings(self, T: Operand, /) -> list[str]: ...
    def moles_per_unit(self, units: Sequence[str], /) -> list[float]: ...
    def activity(self, x: Sequence[float], T: float | None, /) -> tuple[float, list[float], list[float]]: ...
    def fugacity(
        self, x: Sequence[float], T: float | None, p: float, phase: str, /
    ) -> tuple[list[float], float, float]: ...
    def flash(
        self,
        z: Operand,
        pair: str,
        first: tuple[Operand | None, float],
        second: tuple[Operand | None, float],
        split: Sequence[Operand],
        state: Sequence[Operand] | None,
        start: Sequence[Operand] | None,
        execution: Execution,
        /,
    ) -> None: ...
    def ternary_diagram(
        self, T: float | None, divisions: int, execution: Execution, /
    ) -> tuple[list[Any], list[Any]]: ...
    def binary_diagram(self, T: Sequence[float], divisions: int, execution: Execution, /) -> list[list[float]]: ...

def is_feed_unit(text: str, /) -> bool: ...
def read_text(path: Any, /) -> str: ...

# legendre.cpp

_Axes: TypeAlias = Sequence[NDArray[Any]]
_Tails: TypeAlias = Sequence[tuple[float, float] | None]
_Report: TypeAlias = tuple[bool, float, int]

def dual_slopes(
    x: _Axes,
    f: Operand,
    slopes: _Axes,
    by_hull: Sequence[bool],
    axes: Sequence[int],
    tails: _Tails,
    execution: Execution,
    /,
) -> tuple[list[NDArray[Any]], list[str]]: ...
def conjugate(
    x: _Axes, f: Operand, slopes: _Axes, g: Operand, maximiser: Operand, tails: _Tails, execution: Execution, /
) -> _Tails: ...
def evaluate(
    x: _Axes, f: Operand, tails: _Tails, points: Operand, results: Operand, execution: Execution, /
) -> None: ...
def envelope(
    x: _Axes,
    f: Operand,
    values: Operand,
    dome: Operand,
    tie_weights: Operand,
    tie_points: Operand,
    axes: Sequence[int],
    tolerance: float,
    most_slopes: int,
    execution: Execution,
    /,
) -> _Report: ...
def mix(
    x: _Axes,
    energy: Operand,
    expression: Sequence[int],
    phases: Sequence[Operand],
    volume_fractions: Operand,
    mass_fractions: Operand,
    per_mass: bool,
    tolerance: float,
    most_slopes: int,
    slopes_per_point: float,
    axes: Sequence[int],
    execution: Execution,
    /,
) -> _Report: ...
def mixture_pressure(
    x: _Axes, expression: Sequence[int], phases: Sequence[Operand], slopes: _Axes, execution: Execution, /
) -> NDArray[Any]: ...
def change_variables(x: _Axes, e: Operand, law: str, onto: _Axes, execution: Execution, /) -> NDArray[Any]: ...
def binary_phases(
    first: Sequence[float],
    second: Sequence[float],
    interaction: float,
    x: _Axes,
    tolerance: float,
    most_slopes: int,
    execution: Execution,
    /,
) -> tuple[Any, ...]: ...
def read_grid(path: str, x: Sequence[str], /) -> tuple[NDArray[Any], list[NDArray[Any]], _Tails, list[str]]: ...
def write_grid(x: _Axes, f: Operand, tails: _Tails, path: str, /) -> None: ...
def require_host_memory(size: float, what: str, /) -> None: ...

_Limits = tuple[float, float] | None

def phase_envelope(
    mixture: Mixture, z: Sequence[float], T: _Limits, p: _Limits, execution: Execution, /
) -> tuple[Any, ...]: ...
def px_diagram(mixture: Mixture, at: float, T: _Limits, p: _Limits, execution: Execution, /) -> tuple[Any, ...]: ...
def Tx_diagram(mixture: Mixture, at: float, T: _Limits, p: _Limits, execution: Execution, /) -> tuple[Any, ...]: ...
def saturation_points(
    mixture: Mixture,
    z: Operand,
    kind: int,
    at_T: bool,
    values: Operand,
    upper: bool,
    T: _Limits,
    p: _Limits,
    numbers: Sequence[Operand],
    status: Operand,
    execution: Execution,
    /,
) -> None: ...
