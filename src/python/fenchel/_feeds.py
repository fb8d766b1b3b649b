"""Compositions as people hold them: by name or by place, by mole or by mass."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._errors import InputError, warn
from ._labels import Columns, Labels, aligned, are_named, columns_of, stacked
from ._numbers import Powers, StatedUnit, ToSI, bare, is_a, is_bare, real_array
from ._units import find_heading, heading

_FEED_UNITS: dict[Powers, str] = {
    (length, mass, time, 0, 1 - mass): amount + per
    for mass, amount in enumerate(["mol", "kg"])
    for (length, time), per in {(0, 0): "", (0, -1): "/s", (-3, 0): "/m3"}.items()
}


STATE = ("T", "p", "rho", "e", "h", "s")
"""The quantities that can fix the state of a feed."""


class Feeds(NamedTuple):
    """Bare numbers: moles of shape (..., n), and in SI those quantities of the state that were given."""

    z: Any
    state: dict[str, Any]
    labels: Labels | None


class _FeedUnit:
    """Notes the unit of one component's entries. Those without one are in `usual`."""

    def __init__(self, usual: str) -> None:
        self.usual = usual
        self.met: set[str] = set()

    def __call__(self, numbers: Any, stated: StatedUnit | None, name: str) -> Any:
        self.met.add(self.usual if stated is None else self._spelling(stated, name))
        if len(self.met) > 1:
            raise InputError(f"{name} has entries in {' and in '.join(unit or 'no unit' for unit in sorted(self.met))}")
        was_scaled = stated is not None and stated.powers is not None and "%" in self.text
        return 100 * numbers if was_scaled else numbers

    def _spelling(self, stated: StatedUnit, name: str) -> str:
        if stated.powers is None:
            return stated.text
        if not any(stated.powers):
            return self._ratio(stated, name)
        if stated.powers not in _FEED_UNITS:
            raise InputError(f"{name} is in {stated.text}, which counts neither moles nor mass")
        return _FEED_UNITS[stated.powers]

    def _ratio(self, stated: StatedUnit, name: str) -> str:
        """A ratio has no dimension left to tell by, and kg/kg has no spelling left either."""
        if re.search(r"gram|pound|ounce|ton|g\b|lb|oz", stated.text):
            return "kg/kg"
        if "mol" in stated.text:
            return "mol/mol"
        if re.search(r"lit(er|re)|gallon|met(er|re)|[lL]\b|m3", stated.text):
            raise InputError(f"{name} is in {stated.text}, which counts neither moles nor mass")
        if not self.usual:
            warn([f"{name} is a pure number, and is read as moles: for shares of mass, pass unit='kg/kg'"])
        return self.usual

    @property
    def text(self) -> str:
        return next(iter(self.met), self.usual)


def _component(label: str, components: Sequence[str]) -> tuple[str, str] | None:
    """The component and the unit that a heading names, as in "water", "z_water" or "Water [kg/h]"."""
    for flags in re.NOFLAG, re.IGNORECASE:
        for component in sorted(components, key=len, reverse=True):
            pattern = rf"(?:[xz]_)?{re.escape(component)}(?:\s*[\[(](.*)[\])]|(?:\s+in\s+|[\s_,]+)(.+))?"
            found = re.fullmatch(pattern, label.strip(), flags)
            if found and (found[2] is None or _core.is_feed_unit(found[2])):
                return component, found[1] or found[2] or ""
    return None


def _quantity(label: str, known: Sequence[str]) -> str | None:
    """Which of the known quantities a heading names. A small t is too often the time."""
    named = find_heading(label)
    return named.name if named is not None and named.name in known and not re.match(r"t\b|t_", label) else None


def _by_name(
    columns: Columns, components: Sequence[str], known: Sequence[str], name: str
) -> tuple[dict[str, tuple[Any, str]], Columns]:
    """Each component's entries and unit, and the columns that are left."""
    found: dict[str, tuple[Any, str]] = {}
    others = []
    for label, column in columns:
        match = _component(str(label), components)
        if match is None:
            others.append((str(label), column))
        elif match[0] in found:
            raise InputError(f"{name} has two columns for {match[0]}")
        else:
            found[match[0]] = column, match[1]
    missing = [component for component in components if component not in found]
    strangers = [label for label, _ in others if not _quantity(label, known)]
    if missing and (strangers or not found or any(np.ndim(column) for column, _ in found.values())):
        rest = f"; it has {', '.join(strangers)}" if strangers else ""
        raise InputError(f"{name} goes by name, and has nothing for {', '.join(missing)}{rest}")
    return found, others


def _state_in_labels(z: Any, known: Sequence[str]) -> Columns:
    """An index or a coordinate can give the feeds' state too."""
    labels = z.index.to_frame() if is_a(z, "pandas", "DataFrame") else getattr(z, "coords", {})
    return [(label, column) for label, column in labels.items() if _quantity(str(label), known)]


def _state(others: Columns, given: Mapping[str, Any], known: Sequence[str], name: str) -> dict[str, tuple[Any, ToSI]]:
    """The arguments, and the columns that they leave to be found. Other numbers may be components that it lacks."""
    state: dict[str, tuple[Any, ToSI]] = {key: (value, heading(key).to_si) for key, value in given.items()}
    taken: dict[str, str] = {}
    for label, column in others if len(given) < 2 else []:
        key = _quantity(label, known)
        if key is None or key in given:
            continue
        if key in taken:
            twice = "temperatures" if key == "T" else f"columns for {key}"
            raise InputError(f"{name} has two {twice}, {taken[key]} and {label}: pass one as {key}")
        taken[key], state[key] = label, (column, heading(label).to_si)

    def as_given(numbers: Any, *_: Any) -> Any:
        return numbers

    def is_left_out(label: str, column: Any) -> bool:
        numbers, key = np.asarray(bare(column, label, as_given)), _quantity(label, STATE)
        same = key is not None and key in given and np.array_equal(numbers, bare(given[key], key, as_given))
        return label not in taken.values() and (numbers.dtype.kind in "fiu" or "unit" in label.lower()) and not same

    if unused := [label for label, column in others if is_left_out(label, column)]:
        warn([f"these columns of {name} are not used: {', '.join(unused)}"])
    return state


def _in_moles(mixture: _core.Mixture, z: Any, units: list[str], name: str) -> Any:
    if not any(units):
        return z
    amounts = real_array(z, f"{name}, to have a unit,")
    fits = amounts.shape[-1:] == (len(mixture.components),)
    return amounts * mixture.moles_per_unit(units) if fits else amounts


def feeds_input(mixture: _core.Mixture, z: Any, name: str, state: Mapping[str, Any], unit: str) -> Feeds:
    """`unit` is that of the entries that state none themselves. Of an activity model's columns only T is read."""
    given = {key: value for key, value in state.items() if value is not None}
    if not unit and not given and type(z) is list and is_bare(z):
        return Feeds(real_array(z, name), {}, None)
    known = list(state) if mixture.is_equation_of_state else ["T"]
    components = mixture.components
    columns = columns_of(z, name, components)
    if columns is None or (not are_named(columns) and len(columns) != len(components)):
        own = _FeedUnit(unit)
        amounts = _in_moles(mixture, bare(z, name, own), [own.text], name)
        return Feeds(amounts, *aligned(given, [heading(key).to_si for key in given]))

    labels_given = [str(label) for label, _ in columns]
    all_foreign = not any(_component(label, components) or _quantity(label, known) for label in labels_given)
    if not are_named(columns) or (all_foreign and len(columns) == len(components) and not isinstance(z, Mapping)):
        if are_named(columns):
            warn([f"the columns {', '.join(labels_given)} of {name} are read, by place, as {', '.join(components)}"])
        columns = [(component, column) for component, (_, column) in zip(components, columns, strict=True)]
    found, others = _by_name(columns, components, known, name)
    in_labels = [one for one in _state_in_labels(z, known) if one[0] not in dict(others)]
    inputs = _state(others + in_labels, given, known, name)
    units = {component: _FeedUnit(own or unit) for component, (_, own) in found.items()}
    values = {f"{name}[{component!r}]": column for component, (column, _) in found.items()}
    values |= {key: value for key, (value, _) in inputs.items()}
    numbers, labels = aligned(values, [*units.values(), *(to_si for _, to_si in inputs.values())])
    keys = [f"{name}[{component!r}]" for component in components]
    absent = next(iter(units.values()))  # A single feed may leave out a component, which is none in any unit.
    texts = [units.get(component, absent).text for component in components]
    amounts = stacked({key: numbers.get(key, 0.0) for key in keys}, name)
    return Feeds(_in_moles(mixture, amounts, texts, name), {key: numbers[key] for key in inputs}, labels)
