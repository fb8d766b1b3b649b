import numpy as np
import pytest

import fenchel


def test_every_listed_fluid_can_be_opened():
    fluids = fenchel.fluids()
    assert [fenchel.Fluid(name).name for name in fluids] == list(fluids)
    assert fluids["CO2"].T_critical == 304.1282
    assert fluids["MM"].transport_is_estimate


def test_fluids_and_tables_pass(table):
    for source in ("argon:PR", fenchel.Fluid("argon"), table):
        report = fenchel.audit(source, samples=8, backend="cpu")
        assert report.passed and not report.findings
        assert report.checks["eq2"].states > 30


def test_arrays_broadcast_and_a_scaled_column_is_named():
    rho, T = np.geomspace(0.1, 10, 20)[:, None], np.linspace(300, 500, 15)
    gas = {"rho": rho, "T": T, "p": 287 * rho * T, "e": 717.5 * T, "c": np.sqrt(1.4 * 287 * T)}
    gas["s"] = 717.5 * np.log(T) - 287 * np.log(rho)  # Without it, another cv or R would explain c as well.
    assert fenchel.audit(gas).passed
    report = fenchel.audit(gas | {"c": 1.01 * gas["c"]})
    assert report.suspects == {"c": pytest.approx(1.01, abs=1e-5)}
    assert set(report.findings[0].worst) == {"rho", "T"}
    assert "VIOLATED" in str(report)
    with pytest.raises(fenchel.InputError, match="three quantities"):
        fenchel.audit({"rho": rho, "T": T})
