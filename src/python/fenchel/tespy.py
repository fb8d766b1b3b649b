"""fenchel as the property engine of a TESPy network. It needs the extra `fenchel[tespy]`.

connection.set_attr(fluid={"R290": 1}, fluid_engines={"R290": FenchelWrapper})
"""

import math
from typing import Any

from tespy.tools.fluid_properties.wrappers import FluidPropertyWrapper, wrapper_registry

from ._errors import InputError, Status, warn
from ._prepared import PreparedQuery
from ._table import Table, open_source

__all__ = ["FenchelWrapper"]


def _lookup(output: str, inputs: str) -> Any:
    return lambda wrapper, x, y: wrapper._ask(output, inputs, x, y)


@wrapper_registry
class FenchelWrapper(FluidPropertyWrapper):  # type: ignore[misc]
    """A fluid's properties, as TESPy asks for them. A state without an answer raises InputError, a ValueError.

    Args:
        fluid: A built-in name, or the path of a fluid or a table. A table needs the pairs p,h p,s and p,T.
        back_end: "PR" or "SRK" for a cubic equation, as in the fluid "PR::CO2".
    """

    def __init__(self, fluid: str, back_end: str | None = None, **options: Any) -> None:
        super().__init__(fluid, back_end, **options)
        self._source = open_source(fluid if back_end in (None, "HEOS") else f"{fluid}:{back_end}")
        self._queries: dict[tuple[str, str], PreparedQuery] = {}
        exact = self._source.fluid if isinstance(self._source, Table) else self._source
        if (critical := exact.critical_point(backend="cpu")) is None:
            raise InputError(f"TESPy needs a fluid with a critical point, and {fluid} has none")
        self._T_crit, self._p_crit, self._molar_mass = critical.T, critical.p, exact.molar_mass
        (self._T_min, self._T_max), (lowest, self._p_max), _ = self._source.range
        self._p_min = max(lowest, exact.query(T=min(self._T_min, critical.T), Q=0, outputs="p", backend="cpu")["p"])

    def __reduce__(self) -> tuple[Any, ...]:
        return FenchelWrapper, (self.fluid, self.back_end)

    def _ask(self, output: str, inputs: str, x: float, y: float) -> float:
        if (output, inputs) not in self._queries:
            self._queries[output, inputs] = self._source.prepare(inputs, [output])
        value, status = self._queries[output, inputs](float(x), float(y))
        if status is Status.approximate:
            warn([f"{self.fluid} is a blend between its bubble and dew points, where the numbers are approximate"])
        if math.isnan(value):
            state: dict[str, Any] = dict(zip(inputs.split(","), (x, y), strict=True))
            reason = self._source.explain(**state, backend="cpu") or f"its status is {status.name}"
            raise InputError(f"{self.fluid} has no {output} at {state}: {reason}")
        return float(value)

    T_ph, T_ps = _lookup("T", "p,h"), _lookup("T", "p,s")
    h_pT, h_ps, h_pQ, h_QT = (_lookup("h", inputs) for inputs in ("p,T", "p,s", "p,Q", "Q,T"))
    s_ph, s_pT, s_QT = (_lookup("s", inputs) for inputs in ("p,h", "p,T", "Q,T"))
    d_ph, d_pT, d_QT = (_lookup("rho", inputs) for inputs in ("p,h", "p,T", "Q,T"))
    viscosity_ph, viscosity_pT, viscosity_pQ = (_lookup("mu", inputs) for inputs in ("p,h", "p,T", "p,Q"))
    conductivity_ph, conductivity_pT = _lookup("lambda", "p,h"), _lookup("lambda", "p,T")
    p_sat_TQ = _lookup("p", "T,Q")

    def _is_below_T_critical(self, T: float) -> bool:
        return bool(self._T_crit > T)

    def isentropic(self, p_1: float, h_1: float, p_2: float) -> float:
        """The enthalpy at p_2 that has the entropy of the first state."""
        return self._ask("h", "p,s", p_2, self._ask("s", "p,h", p_1, h_1))

    def T_sat(self, p: float) -> float:
        """The boiling point."""
        return self._ask("T", "p,Q", p, 0)

    def p_sat(self, T: float) -> float:
        """The vapour pressure."""
        return self._ask("p", "T,Q", T, 0)

    def Q_ph(self, p: float, h: float) -> float:
        """As TESPy has it: 0 for a liquid, 1 for a vapour, and -1 above the critical pressure or temperature."""
        if (phase := self.phase_ph(p, h)) == "tp":
            return self._ask("Q", "p,h", p, h)
        return -1 if p > self._p_crit or self._ask("T", "p,h", p, h) > self._T_crit else int(phase == "g")

    def phase_ph(self, p: float, h: float) -> str:
        """One of "l", "g", "tp" and "sc"."""
        return ("l", "g", "tp", "sc")[int(self._ask("phase", "p,h", p, h)) - 1]
