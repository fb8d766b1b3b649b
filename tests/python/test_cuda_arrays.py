"""Device arrays. The simulator runs work only when something waits for it, so a missing wait gives wrong numbers."""

import gc
import subprocess
import sys
from pathlib import Path

import foreign
import numpy as np
import pytest

import fenchel
from fenchel import InputError

P = np.linspace(2e6, 1e7, 12).reshape(3, 4)
H = np.linspace(2e5, 4.8e5, 12).reshape(3, 4)


def assert_as_on_the_host(table, T, p=P, h=H):
    np.testing.assert_allclose(T, table.query(p=p, h=h, backend="cpu")["T"], rtol=1e-12, equal_nan=False, strict=True)


def overheads():
    totals = foreign.counters()
    return totals.allocations, totals.frees, totals.waits, totals.copies


@pytest.mark.parametrize("kind", [foreign.Array, foreign.OldArray, foreign.InterfaceArray])
@pytest.mark.parametrize("own_stream", [False, True])
def test_streams_are_ordered_from_producer_to_consumer(table, kind, own_stream):
    result = table.query(p=kind(P), h=kind(H), stream=foreign.new_stream() if own_stream else None)
    assert (result["T"].shape, result["T"].dtype, result["status"].dtype) == (P.shape, np.float64, np.uint8)
    assert_as_on_the_host(table, foreign.consume(result["T"]))
    assert not foreign.consume(result["status"]).any()


def test_results_feed_the_next_call_on_another_stream(table):
    state = table.query(p=foreign.Array(P), h=foreign.Array(H), outputs="rho,e", stream=foreign.new_stream())
    T = table.query(rho=state["rho"], e=state["e"], stream=foreign.new_stream())["T"]
    np.testing.assert_allclose(T.to_numpy(), table.query(p=P, h=H, backend="cpu")["T"], rtol=2e-4)
    np.testing.assert_array_equal(np.from_dlpack(T, device="cpu"), T.to_numpy())
    with pytest.raises(TypeError, match="to_numpy"):
        np.asarray(T)


@pytest.mark.parametrize("kind", [foreign.Array, foreign.InterfaceArray])
@pytest.mark.parametrize("packed", [False, True])
def test_a_call_with_out_neither_copies_nor_allocates_nor_waits(table, kind, packed):
    stream = foreign.new_stream()
    p, h = (kind(P.astype(np.float32)), 4e5) if packed else (kind(P), kind(H))
    out = {"T": kind(0 * P), "status": kind(np.ones(P.shape, np.uint8))}
    table.query(p=h, h=p, out=out, stream=stream)
    assert out["status"].get(stream).all()
    gc.collect()
    fenchel._device.release_finished()
    fenchel._device.release_finished()
    before = overheads()
    assert table.query(p=p, h=h, out=out, stream=stream)["T"] is out["T"]
    assert overheads() == before
    assert_as_on_the_host(table, out["T"].get(stream), p.view, 4e5 if packed else H)


def test_a_flash_with_a_temperature_for_each_feed_only_queues_work():
    mixture = fenchel.Mixture(
        {"model": "NRTL", "components": ["a", "b"], "tau_over_T": [[0, 700], [600, 0]], "alpha": [[0, 0.2], [0.2, 0]]}
    )
    z, T = np.array([[0.5, 0.5], [0.4, 0.6], [0.999, 0.001]]), np.array([290.0, 300.0, 310.0])
    stream, on_device = foreign.new_stream(), (foreign.Array(z), foreign.Array(T))
    expected = mixture.flash(z, T=T, backend="cpu")
    out = {name: foreign.Array(0 * values) for name, values in expected.items()}
    for _ in range(2):
        foreign.cuda("cudaDeviceSynchronize")
        fenchel._device.release_finished()
        before = overheads()
        mixture.flash(on_device[0], T=on_device[1], out=out, stream=stream)
    assert overheads() == before
    np.testing.assert_allclose(out["G"].get(stream), expected["G"], atol=1e-10)


def test_a_flash_by_a_pair_starts_from_its_own_results_and_only_queues_work():
    mixture = fenchel.Mixture({"model": "PR", "components": ["methane", "propane"], "kij": 0.02})
    z, stream = np.array([[0.5, 0.5], [0.9, 0.1], [0.1, 0.9]]), foreign.new_stream()
    expected = mixture.flash(z, T=285, p=3e6, backend="cpu")
    feeds, h = foreign.Array(z), foreign.Array(expected["h"])
    results = mixture.flash(feeds, T=280, p=3e6, stream=stream)
    for _ in range(2):
        foreign.cuda("cudaDeviceSynchronize")
        fenchel._device.release_finished()
        before = overheads()
        mixture.flash(feeds, p=3e6, h=h, start=results, out=results, stream=stream)
    assert overheads() == before
    for name in "kind", "x", "density", "T", "c":
        np.testing.assert_allclose(results[name].to_numpy(), expected[name], rtol=1e-7)
    with pytest.raises(InputError, match="on cuda:0"):
        mixture.flash(feeds, p=3e6, h=h, start=expected)


def test_the_owner_of_an_interface_finds_the_results_on_its_own_stream(table):
    T = foreign.InterfaceArray(0 * P)
    table.query(p=foreign.InterfaceArray(P), h=H, out={"T": T}, stream=foreign.new_stream())
    assert_as_on_the_host(table, T.get(T.array.stream))


def test_results_have_the_interface(table):
    T = table.query(p=foreign.Array(P), h=foreign.Array(H), stream=foreign.new_stream())["T"]
    given = T.__cuda_array_interface__
    assert_as_on_the_host(table, foreign.read(given["data"][0], given["shape"], given["typestr"], given["stream"]))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stream": 0}, "stream 0"),
        ({"mask": object()}, "masked"),
        ({"typestr": ">f8"}, "byte order"),
        ({"typestr": "<c16"}, "real numbers"),
        ({"strides": (36, 9)}, "aligned"),
        ({"strides": (8,)}, "2 axes, but 1 strides"),
        ({"data": (P.ctypes.data, False)}, "on no CUDA device"),
        ({"data": None}, "broken"),
    ],
)
def test_an_interface_that_cannot_be_followed_is_refused(table, changes, message):
    with pytest.raises(InputError, match=message):
        table.query(p=foreign.InterfaceArray(P, changes=changes), h=4e5)


def test_a_call_can_be_captured_and_replayed():
    """The graph keeps what it uses: the fluid, the converted input and the results."""
    fluid, stream, p = fenchel.Fluid("CO2:PR"), foreign.new_stream(), foreign.InterfaceArray(P.astype(np.float32))
    expected = fluid.query(p=2 * p.view, T=310.0, backend="cpu")["rho"]
    fluid.query(p=p, T=310.0, outputs="rho", stream=stream)["rho"].to_numpy()
    graph, rho = foreign.captured(
        stream, lambda fluid=fluid: fluid.query(p=p, T=310.0, outputs="rho", stream=stream)["rho"]
    )
    del fluid
    doubled = 2 * p.view
    foreign.cuda("cudaMemcpy", p.array.address, doubled.ctypes.data, doubled.nbytes, foreign.ANY_DIRECTION)
    foreign.cuda("cudaDeviceSynchronize")
    for _ in range(2):
        fenchel._device.release_finished()
        gc.collect()
    foreign.cuda("cudaGraphLaunch", graph, stream)
    foreign.cuda("cudaStreamSynchronize", stream)
    np.testing.assert_allclose(rho.to_numpy(), expected, rtol=1e-10)
    frees = foreign.counters().frees
    foreign.cuda("cudaGraphExecDestroy", graph)
    fenchel._device.release_finished()
    gc.collect()
    assert foreign.counters().frees > frees


def test_work_on_another_card_makes_no_context_on_the_first():
    script = """
import concurrent.futures, fenchel, foreign
p = concurrent.futures.ThreadPoolExecutor().submit(foreign.Array, [8e6], device=1, home=1).result()
assert fenchel._core.current_device() == 0
assert fenchel.Fluid("CO2:PR").query(p=p, T=310.0)["status"].to_numpy() == 0
assert foreign.counters().contexts == 0b10
"""
    subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parent, check=True)


@pytest.mark.parametrize(
    ("p", "view", "h"),
    [
        (P, lambda p: p, 4e5),
        (P, lambda p: p.T, [2e5, 3e5, 4e5]),
        (P, lambda p: p[1:], H[1:]),
        (P, lambda p: p[::-1, ::2], np.asfortranarray(H[:, :2])),
        (P.astype(np.float32), lambda p: p[:, None, :1], H),
        (P.astype(np.int32), lambda p: p[0], H),
        (np.int64(8e6), lambda p: p, 4e5),
        (P, lambda p: p[:0], 4e5),
    ],
)
@pytest.mark.parametrize("kind", [foreign.Array, foreign.InterfaceArray])
def test_layouts_and_types_broadcast_on_the_device(table, kind, p, view, h):
    array = kind(p, view)
    assert_as_on_the_host(table, table.query(p=array, h=h)["T"].to_numpy(), array.view, h)


def test_inputs_are_held_until_the_work_is_done(table):
    p = foreign.Array(P)
    T = table.query(p=p, h=4e5, stream=foreign.new_stream())["T"]
    assert any(array is p for _, array in foreign.on_loan.values())
    T.to_numpy()
    fenchel._device.release_finished()
    assert not any(array is p for _, array in foreign.on_loan.values())


def test_work_follows_the_arrays_to_their_device(table):
    T = table.query(p=foreign.Array(P, device=1), h=H)["T"]
    assert (T.device, fenchel._core.current_device()) == (1, 0)
    assert_as_on_the_host(table, T.to_numpy())
    with pytest.raises(InputError, match="p on cuda:1, h on cuda:0"):
        table.query(p=foreign.Array(P, device=1), h=foreign.Array(H))


def test_host_arrays_can_use_the_device(table):
    assert fenchel.backends()[0] == "cuda"
    assert_as_on_the_host(table, table.query(p=P, h=H, backend="cuda")["T"])


def test_misuse_names_its_cause(table):
    p = foreign.Array(P)
    for arguments, message in [
        ({"backend": "cpu"}, "cannot read arrays in device memory"),
        ({"stream": "fast"}, "stream must be"),
        ({"out": {"T": np.empty_like(P)}}, "is on the host"),
        ({"out": {"T": p}}, "shares memory with p"),
        ({"out": {"T": foreign.Array(P, read_only=True)}}, "writable"),
        ({"out": {"T": foreign.Array(P.T, np.transpose)}}, "contiguous"),
        ({"h": foreign.Array(np.ones(4, np.float16))}, "must hold float64"),
    ]:
        with pytest.raises(InputError, match=message):
            table.query(**{"p": p, "h": H} | arguments)


def test_a_unit_on_a_device_is_not_dropped(table):
    p = foreign.Array(P)
    assert table.query(p=p, h=4e5)["p"] is p
    assert_as_on_the_host(table, table.query(p=p, **{"h [kJ/kg]": H / 1000})["T"].to_numpy())
    with pytest.raises(InputError, match="results on a device are in SI"):
        table.query(p=p, h=4e5, outputs="T[degC]")
    with pytest.raises(InputError, match=r"p \[bar\] must be on the host"):
        table.query(h=4e5, **{"p [bar]": p})
    p.units = "bar"
    with pytest.raises(InputError, match="p must be on the host"):
        table.query(p=p, h=4e5)
