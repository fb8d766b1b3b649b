"""A mixture's parameters, from a dictionary to the text of its file."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._errors import InputError
from ._numbers import Powers, StatedUnit, axes_of, bare, is_bare, is_list
from ._units import heading, in_base_units

_ENERGY_UNITS: dict[Powers, str] = {(2, 1, -2, 0, -1): "J/mol", (0, 0, 0, 1, 0): "K"}
_OWN_UNITS: dict[str, Powers] = {
    "molar_mass": (0, 1, 0, 0, -1),
    "pc": (-1, 1, -2, 0, 0),
    "volume_shift": (3, 0, 0, 0, -1),
    "beta_T": (0, 0, 0, 0, 0),
    "gamma_T": (0, 0, 0, 0, 0),
}


def to_toml(parameters: Mapping[str, Any]) -> str:
    components = parameters.get("components")
    return "\n".join(_entries(parameters, [] if components is None else list(components))) + "\n"


def _entries(table: Mapping[str, Any], components: Sequence[str]) -> list[str]:
    energy_units: set[str] = set()

    def to_si(numbers: Any, stated: StatedUnit | None, key: str) -> Any:
        if stated is None:
            return numbers
        if key in ("T", "Tc"):
            return heading("T").to_si(numbers, stated, key)
        numbers, powers = in_base_units(numbers, stated, key)
        if key == "energy" and powers in _ENERGY_UNITS:
            energy_units.add(_ENERGY_UNITS[powers])
        elif key == "energy" or not _is_usual(key, powers):
            raise InputError(f"{key} cannot be in {stated.text}")
        return numbers

    def spelled(key: str, value: Any) -> str:
        if isinstance(value, Mapping):
            return f"{{{', '.join(_entries(value, components))}}}"
        if is_list(value) and any(isinstance(item, Mapping) for item in value):
            return f"[{', '.join(spelled(key, item) for item in value)}]"
        if not (is_list(value) and is_bare(value)):  # An array would turn whole numbers into floats.
            value = bare(value if key == "components" else _in_order(value, key, components), key, to_si)
        try:
            return json.dumps(value, default=lambda array: array.tolist(), ensure_ascii=False, allow_nan=False)
        except (AttributeError, TypeError, ValueError):
            raise InputError(f"{key} must be made of finite numbers or of names") from None

    entries = [f"{json.dumps(str(key))} = {spelled(key, value)}" for key, value in table.items() if value is not None]
    if len(energy_units) > 1 or (energy_units and table.get("unit") is not None):
        raise InputError("energy has more than one unit")
    return entries + [f'unit = "{unit}"' for unit in energy_units]


def _is_usual(key: str, powers: Powers) -> bool:
    """Whether the file takes the key in those units: its own, or the power of K that its term needs."""
    if key in _OWN_UNITS:
        return powers == _OWN_UNITS[key]
    endings = {"_over_T2": 2, "_over_T": 1, "bij": 1, "bji": 1, "_ln_T": 0, "_T": -1, "a_mn": 1, "c_mn": -1}
    return powers == (0, 0, 0, next((power for end, power in endings.items() if key.endswith(end)), 0), 0)


def _in_order(value: Any, key: str, components: Sequence[str]) -> Any:
    """A labelled vector or matrix, in the order of the components."""
    for axis, (_, index) in enumerate(axes_of(value) or []):
        if index is None or not any(isinstance(label, str) for label in index):
            continue
        if sorted(map(str, index)) != sorted(components):
            raise InputError(f"{key} is labelled {', '.join(map(str, index))}, not {', '.join(components)}")
        order = np.array(index.get_indexer(components))
        value = value.isel({value.dims[axis]: order}) if hasattr(type(value), "dims") else value.take(order, axis=axis)
    return value
