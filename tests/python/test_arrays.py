"""How host arrays come in and go out."""

import tracemalloc

import numpy as np
import pytest

from fenchel import InputError, Status

P = np.linspace(2e6, 1e7, 12).reshape(3, 4)


class OnlyDLPack:
    def __init__(self, array):
        self.__dlpack__ = array.__dlpack__
        self.__dlpack_device__ = array.__dlpack_device__


def one_by_one(table, p, h):
    return np.vectorize(lambda p, h: table.query(p=float(p), h=float(h))["T"], otypes=[float])(p, h)


def test_numbers_give_numbers(table):
    result = table.query(p=8_000_000, h=4e5)
    assert isinstance(result["T"], float)
    assert Status(result["status"]) is Status.ok


@pytest.mark.parametrize(
    ("p", "h"),
    [
        (P, 4e5),
        (P.T, [2e5, 3e5, 4e5]),
        (P[::-1, ::2], np.full((3, 2), 4e5, ">f8")),
        (P[:, :1].astype(np.float32), [[[300_000, 400_000]]]),
        (np.frombuffer(b"\0" + P.tobytes(), offset=1), 4e5),
        (np.empty((0, 3)), 4e5),
        ([], []),
    ],
)
def test_inputs_broadcast(table, p, h):
    result = table.query(p=p, h=h)
    assert result["T"].shape == result["status"].shape == np.broadcast(p, h).shape
    np.testing.assert_allclose(result["T"], one_by_one(table, p, h), rtol=1e-12, equal_nan=False)


def test_dlpack_on_the_host(table):
    out = np.empty_like(P)
    table.query(p=OnlyDLPack(P), h=4e5, out={"T": OnlyDLPack(out)})
    np.testing.assert_array_equal(out, table.query(p=P, h=4e5)["T"])


def test_masked_entries_have_no_answer(table):
    status = table.query(p=np.ma.array([8e6, 8e6], mask=[False, True]), h=4e5)["status"]
    assert list(status) == [Status.ok, Status.bad_input]


def test_out_is_filled_and_nothing_is_copied(table):
    p, h = np.full(100_000, 8e6), np.full(100_000, 4e5)
    p.flags.writeable = False
    out = {"T": np.empty_like(p), "status": np.full(p.shape, 9, np.uint8)}
    tracemalloc.start()
    result = table.query(p=p, h=h, out=out)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < out["status"].nbytes / 2
    assert list(result) == ["T", "status"]
    assert all(result[name] is out[name] for name in out)
    np.testing.assert_allclose(out["T"], one_by_one(table, 8e6, 4e5), rtol=1e-12)
    assert not out["status"].any()


@pytest.mark.parametrize(
    ("out", "message"),
    [
        ({"T": np.empty(12)}, r"out\['T'\] must be float64 of shape \(3, 4\)"),
        ({"T": np.empty((3, 4), np.float32)}, "not float32"),
        ({"T": np.empty((3, 4), order="F")}, "contiguous"),
        ({"T": np.broadcast_to(np.empty((3, 4)), (3, 4))}, "writable"),
        ({"T": P.tolist()}, "not list"),
        ({"T": P}, "shares memory with p"),
        (dict.fromkeys(["T", "c"], np.empty((3, 4))), "shares memory with out"),
        ({"s": np.empty((3, 4))}, "not among the outputs"),
        (np.empty((3, 4)), "must map"),
    ],
)
def test_unusable_out_is_refused(table, out, message):
    with pytest.raises(InputError, match=message):
        table.query(p=P, h=4e5, outputs=["T", "c"], out=out)


@pytest.mark.parametrize("h", [[1, 2, 3], "4e5", None, 4e5 + 1j, [[1], [2, 3]]])
def test_unusable_inputs_are_refused(table, h):
    with pytest.raises(InputError, match=r"\bh (has|must|is) "):
        table.query(p=P, h=h)
