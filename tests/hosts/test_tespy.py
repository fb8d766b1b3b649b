"""A heat pump in TESPy, on fenchel and on CoolProp."""

import copy

import pytest
from tespy.components import Compressor, CycleCloser, SimpleHeatExchanger, Valve
from tespy.connections import Connection
from tespy.networks import Network
from tespy.tools.fluid_properties.wrappers import CoolPropWrapper

import fenchel
from fenchel.tespy import FenchelWrapper


def heat_pump_cop(fluid, engine):
    compressor, condenser, evaporator = (
        Compressor("compressor"),
        SimpleHeatExchanger("hot"),
        SimpleHeatExchanger("cold"),
    )
    loop = [evaporator, compressor, condenser, Valve("valve"), CycleCloser("closer")]
    pipes = [Connection(a, "out1", b, "in1") for a, b in zip(loop, [*loop[1:], loop[0]], strict=True)]
    network = Network(iterinfo=False)
    network.add_conns(*pipes)
    compressor.set_attr(eta_s=0.8)
    condenser.set_attr(pr=0.98, Q=-1e4)
    evaporator.set_attr(pr=0.98)
    pipes[0].set_attr(fluid={fluid: 1}, fluid_engines={fluid: engine}, T=273.15, x=1)
    pipes[2].set_attr(T=323.15, x=0)
    network.solve("design")
    network.assert_convergence()
    return 1e4 / compressor.P.val_SI


@pytest.mark.parametrize("fluid", ["R290", "NH3", "R1234yf"])
def test_a_heat_pump_has_coolprops_cop(fluid):
    assert heat_pump_cop(fluid, FenchelWrapper) == pytest.approx(heat_pump_cop(fluid, CoolPropWrapper), rel=1e-7)


def test_a_heat_pump_runs_on_a_table(tmp_path):
    fenchel.tabulate("R290", pairs=["p,h", "p,s", "p,T"], T=(200, 450), p=(1e4, 4e6)).save(tmp_path / "propane.h5")
    cop = heat_pump_cop(str(tmp_path / "propane.h5"), FenchelWrapper)
    assert cop == pytest.approx(heat_pump_cop("R290", CoolPropWrapper), rel=1e-5)


def test_every_method_gives_what_coolprops_wrapper_does():
    ours, theirs = copy.deepcopy(FenchelWrapper("water")), CoolPropWrapper("water")
    given = {"p": 2e5, "T": 450, "h": 2.9e6, "s": 7e3, "Q": 1}
    methods = [name for name in vars(CoolPropWrapper) if name[0] != "_" and set(name.rpartition("_")[2]) <= set(given)]
    assert len(methods) > 18
    for name in sorted(set(methods) - {"phase_ph"}):
        arguments = [given[key] for key in name.rpartition("_")[2]]
        assert getattr(ours, name)(*arguments) == pytest.approx(getattr(theirs, name)(*arguments), rel=1e-6), name
    for p, h in [(2e5, 1e5), (2e5, 1e6), (2e5, 3.6e6), (3e7, 1e5), (3e7, 3e6)]:
        assert (ours.Q_ph(p, h), ours.phase_ph(p, h)) == (pytest.approx(theirs.Q_ph(p, h)), theirs.phase_ph(p, h))
    with pytest.raises(ValueError, match="critical point"):
        ours.T_sat(3e7)
