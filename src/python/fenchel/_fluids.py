"""The list of built-in fluids."""

import json
from typing import NamedTuple

from . import _core


class BuiltinFluid(NamedTuple):
    """A fluid that `Fluid` finds by name, with its stated constants in SI. The molar mass is in kg/mol."""

    name: str
    aliases: list[str]
    source: str
    molar_mass: float
    T_critical: float
    p_critical: float
    rho_critical: float
    acentric: float
    T_min: float
    T_max: float
    p_max: float
    transport_source: str
    transport_is_estimate: bool


def fluids() -> dict[str, BuiltinFluid]:
    """The built-in fluids, by name. Add ":PR", ":SRK", ":RK", ":vdW" or ":ideal" to a name for a simpler model."""
    return {fluid["name"]: BuiltinFluid(**fluid) for fluid in json.loads(_core.fluids())}
