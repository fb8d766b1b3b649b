"""Queries that JAX can differentiate twice, under `jit` and `vmap` too. It needs the extra `fenchel[jax]`."""

import functools
from collections.abc import Iterable
from typing import Any

import jax
import jax.numpy as jnp

from ._slopes import Partial
from ._source import Source

__all__ = ["query"]


def query(source: Source, *, outputs: str | Iterable[str], phase: str = "stable", **inputs: Any) -> dict[str, Any]:
    """What `source.query` gives, as JAX arrays. The work is done on the host's CPU.

    Args:
        source: A fluid or a table.
        outputs: Names of `fenchel.quantities()`, in SI.
        phase: As in `Source.query`.
        inputs: Two such names, with arrays that broadcast. The results have their floating-point type.
    """
    partial = Partial.of_query(source, inputs, outputs, phase)
    kind = jnp.result_type(float, *inputs.values())
    results = _evaluate(partial, *jnp.broadcast_arrays(*(jnp.asarray(value, kind) for value in inputs.values())))
    columns = {name: results[..., k] for k, name in enumerate(partial.outputs)}
    return columns | {"status": results[..., -1].astype(jnp.uint8)}


def _call(partial: Partial, x: Any, y: Any) -> Any:
    results = jax.ShapeDtypeStruct((*x.shape, len(partial.outputs) + 1), x.dtype)
    return jax.pure_callback(lambda x, y: partial(x, y).astype(x.dtype), results, x, y, vmap_method="broadcast_all")


def _push_forward(partial: Partial, inputs: tuple[Any, Any], tangents: tuple[Any, Any]) -> tuple[Any, Any]:
    terms = [
        _evaluate(slope, *inputs) * tangent[..., None]
        for slope, tangent in zip(partial.slopes(), tangents, strict=True)
        if not isinstance(tangent, jax.custom_derivatives.SymbolicZero)
    ]
    return _evaluate(partial, *inputs), functools.reduce(jnp.add, terms)


_evaluate = jax.custom_jvp(_call, nondiff_argnums=(0,))
_evaluate.defjvp(_push_forward, symbolic_zeros=True)
