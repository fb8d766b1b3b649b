"""The arrays of a flash: which inputs fix it, and what it writes."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import DTypeLike

from . import _core, _device
from ._call import Call, Operand, common_shape, host_array
from ._errors import InputError
from ._feeds import STATE, Feeds
from ._labels import Axis
from ._result import Result, result_of

_PAIRS = [("p", "T"), ("p", "h"), ("p", "s"), ("rho", "T"), ("rho", "e")]
_START = ("phases", "amount", "x", "density", "T", "p")

Layout: TypeAlias = dict[str, tuple[tuple[Axis, ...], DTypeLike]]


class Input(NamedTuple):
    """An array with a number for each feed, or else one for all, which is NaN if it was not given."""

    each: Operand | None = None
    common: float = math.nan


def read_batch(call: Call, mixture: _core.Mixture, feeds: Feeds, name: str) -> tuple[Operand, dict[str, Input]]:
    """The compositions and the state, broadcast against each other."""
    z, n = call.input(feeds.z, name), len(mixture.components)
    if z.shape[-1:] != (n,):
        raise InputError(f"{name} has shape {z.shape}, but its last axis must hold {', '.join(mixture.components)}")
    inputs, arrays = {}, {}
    for key, value in feeds.state.items():
        if _device.device_of(value, key) is None and (one := host_array(value, key)).ndim == 0 and math.isfinite(one):
            inputs[key] = Input(common=float(one))
        else:
            arrays[key] = call.input(value, key)
    if not arrays:
        return z, inputs
    batch = common_shape({key: array.shape for key, array in arrays.items()} | {"the batch": z.shape[:-1]})
    inputs |= {key: Input(call.stretched(array, key, batch)) for key, array in arrays.items()}
    return call.stretched(z, name, (*batch, n)), inputs


def _pair(given: Mapping[str, Any]) -> tuple[str, str]:
    """The first that has all of the inputs. The library says what is missing, or takes the file's T."""
    for pair in _PAIRS:
        if set(given) <= set(pair):
            return pair
    pairs = " ".join(map(",".join, _PAIRS))
    raise InputError(f"a flash takes one of the pairs {pairs}, not {','.join(given)}")


def _layout(mixture: _core.Mixture, liquids_alone: bool) -> Layout:
    """In the order in which the library takes them."""
    phase = Axis("liquid" if liquids_alone else "phase", range(mixture.most_phases(not liquids_alone)))
    layout: Layout = {
        "phases": ((), np.int32),
        "amount": ((phase,), np.float64),
        "x": ((phase, Axis("component", mixture.components)), np.float64),
        "G": ((), np.float64),
        "margin": ((), np.float64),
        "iterations": ((), np.int32),
        "status": ((), np.uint8),
    }
    if not liquids_alone:
        layout |= {"kind": ((phase,), np.uint8), "Z": ((phase,), np.float64), "density": ((phase,), np.float64)}
        layout |= dict.fromkeys((*STATE, "c"), ((), np.float64))
    return layout


def _start_arrays(start: Any) -> dict[str, Any]:
    if start is None:
        return {}
    if not isinstance(start, Mapping) or not all(key in start for key in _START):
        raise InputError(f"start must be the result of a flash with a pressure or a density, with {', '.join(_START)}")
    return {key: start[key] for key in _START}


def flash(mixture: _core.Mixture, feeds: Feeds, start: Any, out: Mapping[str, Any], execution: Any) -> Result:
    pair = _pair(feeds.state)
    layout = _layout(mixture, set(feeds.state) <= {"T"} and not mixture.is_equation_of_state)
    if unknown := set(out) - set(layout):
        raise InputError(f"out has {unknown.pop()!r}, but a flash gives {', '.join(layout)}")
    start = _start_arrays(start)
    if start and "density" not in layout:
        raise InputError("a flash of liquids alone takes no start")
    named = {f"start[{key!r}]": start[key] for key in start} | {f"out[{key!r}]": out[key] for key in out}
    with Call({"z": feeds.z} | feeds.state | named, **execution) as call:
        z, inputs = read_batch(call, mixture, feeds, "z")
        arrays = {
            key: call.output(
                z.shape[:-1] + tuple(len(axis.labels) for axis in axes), dtype, out.get(key), f"out[{key!r}]"
            )
            for key, (axes, dtype) in layout.items()
        }
        earlier = [
            call.earlier_output(start[key], f"start[{key!r}]", arrays[key].shape, layout[key][1]) for key in start
        ]
        first, second = (inputs.get(key, Input()) for key in pair)
        written = list(arrays.values())
        mixture.flash(
            z, ",".join(pair), first, second, written[:7], written[7:] or None, earlier or None, call.execution
        )
        results = {key: call.result(array, feeds.labels, key, layout[key][0]) for key, array in arrays.items()}
        echoes = {"z": call.echo(z, feeds.z, feeds.labels, "z", layout["x"][0][1:])}
        return result_of(results, echoes if "T" in results else echoes | {"T": echo(call, mixture, feeds, inputs, "T")})


def echo(call: Call, mixture: _core.Mixture, feeds: Feeds, inputs: Mapping[str, Input], key: str) -> Any:
    """An input, for a result to hold. Only T can be missing, and is then the file's."""
    if key not in inputs:
        return mixture.temperature
    each, common = inputs[key]
    return common if each is None else call.echo(each, feeds.state[key], feeds.labels, key)
