"""What every computing function shares: where its arrays live, and how it is run.

def engine(f: ArrayIn, out: Any = None, **execution: Unpack[Execution]) -> Any:
    with Call({"f": f, "out": out}, **execution) as call:
        values = call.input(f, "f")                      # Or call.broadcast({"a": a, "b": b}).
        g = call.output(values.shape, out=out)
        _core.engine(values, g, call.execution)
        return call.result(g)
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from typing import Any, Protocol, Self, TypeAlias, TypedDict, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _core, _device
from ._array_interface import interface_of
from ._device import DeviceArray, DeviceView
from ._errors import STATUSES, InputError, warn
from ._labels import Axis, Labels
from ._numbers import BARE, ToSI, bare, real_array
from ._units import any_to_si


class SupportsDLPack(Protocol):
    def __dlpack__(self) -> Any: ...
    def __dlpack_device__(self) -> Any: ...


class SupportsCudaArrayInterface(Protocol):
    @property
    def __cuda_array_interface__(self) -> Mapping[str, Any]: ...


ArrayIn: TypeAlias = ArrayLike | SupportsDLPack | SupportsCudaArrayInterface
Value = TypeVar("Value")
Progress: TypeAlias = Callable[[str, float], object]

Operand: TypeAlias = NDArray[Any] | DeviceView
"""What _core takes as an Array. Either kind has shape, ndim, size and dtype."""


class Execution(TypedDict, total=False):
    """The keywords that say how a call is run. See Source.query."""

    backend: str
    threads: int
    stream: Any
    progress: Progress | None


def backends() -> list[str]:
    """The backends that can be used here. The first is the one that "auto" takes for large work."""
    return ["cuda", "cpu", "reference"] if _core.card_works() else ["cpu", "reference"]


_told_fallbacks: set[str] = set()


def _tell_of_fallback() -> None:
    if (notice := _core.fallback_notice()) and notice not in _told_fallbacks:
        _told_fallbacks.add(notice)
        warn([notice])


def whole_number(value: Any, name: str, most: int = 2**31 - 1) -> int:
    """Also takes a float without a fraction, such as 1e6."""
    try:
        number = int(value) if isinstance(value, float) and value.is_integer() else operator.index(value)
    except TypeError:
        number = -1
    if not 0 <= number <= most:
        raise InputError(f"{name} must be a whole number from 0 to {most}, not {value!r}")
    return number


def host_array(value: Any, name: str, to_si: ToSI = any_to_si) -> NDArray[Any]:
    """Real numbers on the host, in SI, as they are laid out and typed. Masked entries become NaN."""
    return real_array(bare(value, name, to_si), name)


def _require_si(out: Any, name: str) -> None:
    """An array with a unit of its own would show what is written to it in that unit."""
    unit = getattr(out, "units", getattr(out, "unit", None))
    if unit is not None and host_array(1.0 * unit, name) != 1:
        raise InputError(f"{name} is in {unit}, but results are in SI")


def _require_layout(array: Operand, name: str, shape: tuple[int, ...], dtype: DTypeLike) -> None:
    if array.shape != shape or array.dtype != dtype:
        raise InputError(f"{name} must be {np.dtype(dtype)} of shape {shape}, not {array.dtype} of shape {array.shape}")


def overlap(one: Operand, other: Operand) -> bool:
    """Whether two contiguous arrays share memory."""
    if isinstance(one, DeviceView) and isinstance(other, DeviceView):
        return -other.nbytes < other.tensor.address - one.tensor.address < one.nbytes
    return bool(np.may_share_memory(one, other))


def common_shape(shapes: Mapping[str, tuple[int, ...]]) -> tuple[int, ...]:
    """What NumPy's rules of broadcasting make of the named shapes."""
    distinct = set(shapes.values())
    try:
        return distinct.pop() if len(distinct) == 1 else np.broadcast_shapes(*distinct)
    except ValueError:
        listed = " and ".join(f"{name} has shape {shape}" for name, shape in shapes.items())
        raise InputError(f"{listed}, which do not broadcast") from None


class Call:
    """One call of an engine. It runs in device memory if any of `arrays`, inputs and `out` alike, is on a device."""

    def __init__(
        self,
        arrays: Mapping[str, Any] | None = None,
        *,
        backend: str = "auto",
        threads: int = 0,
        stream: Any = None,
        progress: Progress | None = None,
    ) -> None:
        places = {name: _device.device_of(array, name) for name, array in (arrays or {}).items()}
        devices = {device for device in places.values() if device is not None}
        if len(devices) > 1:
            listed = ", ".join(f"{name} on cuda:{device}" for name, device in places.items() if device is not None)
            raise InputError(f"the arrays are on different devices: {listed}")
        if progress is not None and not callable(progress):
            raise InputError(f"progress must be a function of (stage, done), not {progress!r}")
        self.device = devices.pop() if devices else None
        self.stream = _device.stream_handle(stream)
        threads = whole_number(threads, "threads")
        self.execution = _core.Execution(str(backend), threads, self.device is not None, self.stream, progress)
        self._operands: list[tuple[str, Operand]] = []
        self._given: dict[int, Any] = {}
        self._used: list[object] = []
        self._owners_streams: set[int] = set()
        self.grid_axes: list[tuple[Any, Any]] | None = None  # Of its first labelled grid, which the rest must match.

    def __enter__(self) -> Self:
        if self.device is not None:
            with ExitStack() as stack:
                stack.enter_context(_device.selected(self.device))
                self._is_captured = _core.is_capturing(self.stream)
                if not self._is_captured:
                    _device.release_finished()
                self._scratch = stack.enter_context(closing(_core.Scratch(self.stream)))
                self._exit = stack.pop_all()
        return self

    def __exit__(self, *error: object) -> None:
        if self.device is None:
            _tell_of_fallback()
            return
        with self._exit:
            done = _core.Event(self.stream)
            _device.keep_until(done, self._used)
            for stream in self._owners_streams:
                done.hold_back(stream)

    def run(self, engine: Callable[..., Value], *arguments: object) -> Value:
        """The whole of a call whose arrays are all on the host. The execution is the engine's last argument."""
        with self:
            return engine(*arguments, self.execution)

    def keep(self, used: Value) -> Value:
        """Keeps something alive for as long as the call's work on a device may use it."""
        self._used.append(used)
        return used

    def input(self, value: ArrayIn, name: str, dtype: DTypeLike | None = np.float64) -> Operand:
        """A row-major array, copied only if it must be. With dtype=None float32 stays, and the rest is float64."""
        array = self._borrow(value, name)
        if dtype is None:
            dtype = np.float32 if array.dtype == np.float32 else np.float64
        return self._packed(array, name, array.shape, dtype)

    def broadcast(self, values: Mapping[str, ArrayIn]) -> list[Operand]:
        """Inputs of float64, all in the shape that NumPy's rules give."""
        arrays = {name: self._borrow(value, name) for name, value in values.items()}
        shape = common_shape({name: array.shape for name, array in arrays.items()})
        return [self._packed(array, name, shape, np.float64) for name, array in arrays.items()]

    def stretched(self, array: Operand, name: str, shape: tuple[int, ...]) -> Operand:
        """An input of float64, broadcast to a shape."""
        return self._packed(array, name, shape, np.float64)

    def output(
        self, shape: tuple[int, ...], dtype: DTypeLike = np.float64, out: Any = None, name: str = "out"
    ) -> Operand:
        """A new array, or the caller's `out` if it can be written as it is. Take the inputs first."""
        if out is None:
            return np.empty(shape, dtype) if self.device is None else self.keep(DeviceView.empty(shape, dtype))
        array = self._writable(out, name)
        _require_layout(array, name, shape, dtype)
        for other_name, other in self._operands:
            if overlap(array, other):
                raise InputError(f"{name} shares memory with {other_name}")
        self._operands.append((name, array))
        self._given[id(array)] = out
        return array

    def earlier_output(self, value: Any, name: str, shape: tuple[int, ...], dtype: DTypeLike) -> Operand:
        """An input that such a call has written, and that this one may write again. Take the outputs first."""
        array = self._borrow(value, name)
        _require_layout(array, name, shape, dtype)
        if self.device is not None and not (isinstance(array, DeviceView) and array.contiguous):
            raise InputError(f"{name} must be contiguous and on cuda:{self.device}, as the call's results are")
        return self._packed(array, name, shape, dtype)

    def result(self, output: Operand, labels: Labels | None = None, name: str = "", axes: Sequence[Axis] = ()) -> Any:
        """What the caller gets, once the work is queued: `out` itself, a NumPy array or scalar, or a DeviceArray.

        A host array takes the labels of its batch, followed by `axes`, unless a plain input has widened the batch.
        """
        if id(output) in self._given:
            given = self._given[id(output)]
            if isinstance(given, DeviceArray) and not self._is_captured:
                given._ready = _core.Event(self.stream)  # Its readers must wait for this call, not for the earlier one.
            return given
        if isinstance(output, DeviceView):
            return DeviceArray(output, _core.Event(self.stream))
        if labels is not None and labels.shape == output.shape[: output.ndim - len(axes)]:
            return labels.attach(output, name, axes)
        if output.ndim:
            return output
        return STATUSES[output.item()] if name == "status" else output[()]

    def echo(self, taken: Operand, given: Any, labels: Labels | None, name: str, axes: Sequence[Axis] = ()) -> Any:
        """An input, for a result to hold: on the host as the call took it, and on a device as it was given."""
        if isinstance(taken, DeviceView):
            return given
        if taken.ndim or labels is not None:
            taken = taken.view()
            taken.flags.writeable = False
        return self.result(taken, labels, name, axes)

    def _view_of(self, array: Any, name: str) -> DeviceView:
        if hasattr(array, "__dlpack_device__") or (interface := interface_of(array, name)) is None:
            return self.keep(DeviceView.borrow(array, name, self.stream))
        # Here it is for us to come after the owner's stream, and before its later work. A graph cannot do that.
        if interface.stream is not None and interface.stream != self.stream and not self._is_captured:
            _core.Event(interface.stream).hold_back(self.stream)
            self._owners_streams.add(interface.stream)
        return self.keep(DeviceView.described_by(interface, array))

    def _borrow(self, value: Any, name: str) -> Operand:
        if type(value) not in BARE:
            value = bare(value, name, any_to_si)
        if self.device is None or _device.device_of(value, name) is None:
            return real_array(value, name)
        return self._view_of(value, name)

    def _writable(self, out: Any, name: str) -> Operand:
        if not hasattr(out, "__dlpack__") and not hasattr(out, "__cuda_array_interface__"):
            raise InputError(f"{name} must be an array, not {type(out).__name__}")
        _require_si(out, name)
        if _device.device_of(out, name) != self.device:
            raise InputError(f"{name} is on the host, but the call's other arrays are on cuda:{self.device}")
        if self.device is None:
            host = np.asarray(out) if isinstance(out, np.ndarray) else np.from_dlpack(out)
            if host.flags.carray:
                return host
        else:
            view = self._view_of(out, name)
            if view.contiguous and view.tensor.writable:
                return view
        raise InputError(f"{name} must be writable and contiguous in row-major order")

    def _packed(self, array: Operand, name: str, shape: tuple[int, ...], dtype: DTypeLike) -> Operand:
        if isinstance(array, DeviceView):
            if array.shape != shape or array.dtype != dtype or not array.contiguous:
                array = self._packed_on_device(array, shape, dtype)
        elif self.device is not None:
            array = self._packed_on_device(array, shape, dtype)
        elif array.shape != shape or array.dtype != dtype or not (array.flags.c_contiguous and array.flags.aligned):
            packed = np.empty(shape, dtype)
            packed[...] = array
            array = packed
        self._operands.append((name, array))
        return array

    def _packed_on_device(self, array: Operand, shape: tuple[int, ...], dtype: DTypeLike) -> DeviceView:
        if isinstance(array, np.ndarray) and array.size != 1:
            array = self.keep(DeviceView.upload(array.astype(dtype, copy=False), self.stream))
            if array.shape == shape:
                return array
        packed = DeviceView.in_scratch(self._scratch, shape, dtype)
        if isinstance(array, DeviceView):
            packed.tensor.assign(array.tensor, self.stream)
        else:
            packed.tensor.fill(float(array.item()), self.stream)
        return packed
