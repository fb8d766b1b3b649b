"""Queries that PyTorch can differentiate twice, under `torch.func` too. It needs the extra `fenchel[torch]`."""

import functools
from collections.abc import Iterable
from typing import Any

import torch

from ._slopes import Partial
from ._source import Source

__all__ = ["query"]


@torch.compiler.disable  # type: ignore[untyped-decorator]
def query(source: Source, *, outputs: str | Iterable[str], phase: str = "stable", **inputs: Any) -> dict[str, Any]:
    """What `source.query` gives, as tensors. The work is done on the host's CPU, outside any compiled graph.

    Args:
        source: A fluid or a table.
        outputs: Names of `fenchel.quantities()`, in SI.
        phase: As in `Source.query`.
        inputs: Two such names, with tensors or numbers that broadcast. The results have the tensors' device and
            floating-point type, or are float64 if neither has one.
    """
    partial = Partial.of_query(source, inputs, outputs, phase)
    tensors = [value for value in inputs.values() if torch.is_tensor(value)]
    kinds = [tensor.dtype for tensor in tensors if tensor.is_floating_point()] or [torch.float64]
    like = {"dtype": functools.reduce(torch.promote_types, kinds), "device": tensors[0].device if tensors else None}
    x, y = torch.broadcast_tensors(*(torch.as_tensor(value, **like) for value in inputs.values()))
    results = _Evaluation.apply(x, y, _Opaque(partial))
    columns = {name: results[..., k] for k, name in enumerate(partial.outputs)}
    return columns | {"status": results[..., -1].to(torch.uint8)}


class _Opaque:
    """Keeps PyTorch from looking for tensors inside a tuple."""

    def __init__(self, partial: Partial) -> None:
        self.partial = partial


class _Evaluation(torch.autograd.Function):  # type: ignore[misc]
    """Its derivatives are evaluations too, and so can be differentiated again."""

    @staticmethod
    def forward(x: Any, y: Any, work: _Opaque) -> Any:
        results = work.partial(*(value.detach().to("cpu", torch.float64).numpy() for value in (x, y)))
        return torch.as_tensor(results, dtype=x.dtype, device=x.device)

    @staticmethod
    def setup_context(context: Any, arguments: tuple[Any, Any, _Opaque], _: Any) -> None:
        *inputs, context.work = arguments
        context.save_for_backward(*inputs)
        context.save_for_forward(*inputs)

    @staticmethod
    def backward(context: Any, gradient: Any) -> tuple[Any, ...]:
        wanted = enumerate(context.needs_input_grad)
        return tuple((_slope(context, axis) * gradient).sum(-1) if needed else None for axis, needed in wanted)

    @staticmethod
    def jvp(context: Any, *tangents: Any) -> Any:
        return sum(_slope(context, k) * tangents[k][..., None] for k in (0, 1) if tangents[k] is not None)

    @staticmethod
    def vmap(_: Any, axes: tuple[Any, ...], x: Any, y: Any, work: _Opaque) -> tuple[Any, int]:
        batched = (v[None] if axis is None else v.movedim(axis, 0) for v, axis in zip((x, y), axes, strict=False))
        return _Evaluation.apply(*torch.broadcast_tensors(*batched), work), 0


def _slope(context: Any, axis: int) -> Any:
    return _Evaluation.apply(*context.saved_tensors, _Opaque(context.work.partial.slopes()[axis]))
