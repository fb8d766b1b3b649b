"""Gradients under JAX and PyTorch, against finite differences of plain queries."""

import functools

import jax
import numpy as np
import pytest
import torch

import fenchel
import fenchel.jax
import fenchel.torch

jax.config.update("jax_enable_x64", True)
PAIRS = ["p,h", "rho,e", "h,p", "p,s", "T,rho"]


@functools.cache
def source_of(kind):
    if kind == "fluid":
        return fenchel.Fluid("CO2")
    return fenchel.tabulate("CO2", pairs=PAIRS, T=(240, 400), p=(1e6, 2e7), tol=1e-8, backend="cpu")


class Case:
    """A gas, a liquid and a mixture, with a random pair and output."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.source, self.pair = source_of(["fluid", "table"][seed % 2]), str(random.choice(PAIRS)).split(",")
        self.output = str(random.choice([name for name in ("p", "T", "rho", "s", "c") if name not in self.pair]))
        states = source_of("fluid").query(rho=[60, 1000, 300], T=[330, 262, 275], outputs="p,e,h,s")
        self.state = np.array([states[name] for name in self.pair])
        # Both inputs scale, so that every derivative has the size of the output.
        self.scale = self.plain(np.ones(2))

    def ask(self, query, state, factors):
        inputs = {name: state[k] * factors[k] for k, name in enumerate(self.pair)}
        return query(self.source, **inputs, outputs=[self.output, "Q"])[self.output]

    def plain(self, factors):
        return self.ask(lambda _, **words: source_of("fluid").query(**words), self.state, factors)

    def differences(self, function, step):
        return lambda at: np.stack([(function(at + h) - function(at - h)) / (2 * step) for h in step * np.eye(2)], -1)

    def check(self, gradient, hessian):
        first = self.differences(self.plain, 1e-6)
        second = self.differences(self.differences(self.plain, 1e-5), 1e-5)
        for got, expected, tolerance in ((gradient, first(np.ones(2)), 2e-4), (hessian, second(np.ones(2)), 2e-2)):
            for point, true, scale in zip(np.asarray(got), expected, self.scale, strict=True):
                np.testing.assert_allclose(point, true, rtol=tolerance, atol=tolerance * abs(scale) / 10)


@pytest.mark.parametrize("seed", range(6))
def test_jax(seed):
    case = Case(seed)

    def one(factors, state):
        return case.ask(fenchel.jax.query, state, factors)

    def over_states(derivative):
        return jax.jit(jax.vmap(derivative(one), (None, 1)))(np.ones(2), case.state)

    case.check(over_states(jax.grad), over_states(jax.hessian))


@pytest.mark.parametrize("seed", range(6))
def test_torch(seed):
    case = Case(seed)
    state, ones = torch.tensor(case.state), torch.ones(2, dtype=torch.float64)

    def one(factors, state):
        return case.ask(fenchel.torch.query, state, factors)

    def over_states(derivative):
        return torch.func.vmap(derivative(one), (None, 1))(ones, state)

    case.check(over_states(torch.func.grad), over_states(torch.func.hessian))
    factors = ones.clone().requires_grad_()
    torch.compile(one, backend="aot_eager")(factors, state).sum().backward()
    np.testing.assert_allclose(factors.grad, over_states(torch.func.grad).sum(0), rtol=1e-12)


def test_a_state_without_an_answer_has_a_status_and_spoils_no_gradient():
    water = fenchel.Fluid("water")
    slope = water.query(p=1e5, T=300, outputs="drho_dT_p")["drho_dT_p"]

    def density(T):
        got = fenchel.jax.query(water, p=np.array([1e5, -1]), T=T, outputs="rho")
        return jax.numpy.where(got["status"] == 0, got["rho"], 0).sum()

    assert jax.grad(density)(300.0) == pytest.approx(slope)
    T = torch.tensor(300.0, requires_grad=True)
    got = fenchel.torch.query(water, p=torch.tensor([1e5, -1]), T=T, outputs="rho")
    assert got["status"].tolist() == [0, 2] and got["rho"].dtype == torch.float32
    got["rho"][0].backward()
    assert T.grad.item() == pytest.approx(slope, rel=1e-6)


@pytest.mark.parametrize("query", [fenchel.jax.query, fenchel.torch.query])
def test_misuse_is_refused_by_name(query):
    with pytest.raises(fenchel.InputError, match=r"T\[degC\]"):
        query(source_of("fluid"), p=1e5, T=300.0, outputs="T[degC]")
    with pytest.raises(fenchel.InputError, match="two inputs"):
        query(source_of("fluid"), p=1e5, outputs="rho")
