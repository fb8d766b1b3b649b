"""The plug-in of examples/openfoam in stock solvers, against the energy balance on CoolProp's equation."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

ROOT = Path(__file__).parents[2]
FLOW, HEAT, INLET = 0.0024, 600, 280


@pytest.fixture(scope="module")
def foam(installed, tmp_path_factory):
    """Runs a command in a folder, in OpenFOAM's environment and with its floating-point traps on."""
    prefix, work = installed / "openfoam", tmp_path_factory.mktemp("plug-in")
    shutil.copytree(ROOT / "examples/openfoam", work, dirs_exist_ok=True)
    environment = os.environ | {
        "CONDA_PREFIX": str(prefix),
        "PATH": f"{ROOT}/build:{prefix}/bin:{os.environ['PATH']}",
        "LD_LIBRARY_PATH": str(work),
        "FOAM_SIGFPE": "true",
        "FENCHEL_CFLAGS": f"-I{ROOT}/include",
        "FENCHEL_LIBS": f"-L{ROOT}/build -Wl,-rpath,{ROOT}/build -lfenchel",
    }

    def run(folder, command):
        script = f". {prefix}/etc/conda/activate.d/openfoam_activate.sh; FOAM_USER_LIBBIN={work}; {command}"
        done = subprocess.run(
            ["bash", "-ec", script], cwd=folder, env=environment, text=True, capture_output=True, timeout=900
        )
        assert done.returncode == 0, done.stdout[-1500:] + done.stderr[-2500:]
        return done.stdout

    run(work, "./Allwmake")
    return run


class Channel:
    def __init__(self, folder):
        self.folder = shutil.copytree(ROOT / "examples/openfoam/channel", folder / "channel")

    def change(self, file, old, new):
        text = (self.folder / file).read_text()
        assert old in text
        (self.folder / file).write_text(text.replace(old, new))

    def use_internal_energy(self):
        self.change("constant/thermophysicalProperties", "sensibleEnthalpy;", "sensibleInternalEnergy;")
        self.change("constant/fvOptions", "{ h (", "{ e (")

    def boil(self):
        self.change("0/p", "8e6", "5e6")
        self.change("constant/fvOptions", f"({HEAT} 0)", f"({HEAT / 2} 0)")

    def field(self, name):
        """At the last time, along the channel."""
        last = max(
            (path for path in self.folder.iterdir() if path.name[0].isdigit()), key=lambda path: float(path.name)
        )
        values = re.search(r"internalField[^(]*\((.*?)\)", (last / name).read_text(), re.S)[1]
        return np.array(values.split(), float)[:150]


def outlet(key, p, heat):
    return PropsSI(key, "P", p, "H", PropsSI("H", "P", p, "T", INLET, "CO2") + heat / FLOW, "CO2")


@pytest.mark.parametrize("variant", ["table", "fluid", "internal energy", "two ranks"])
def test_supercritical_co2_is_heated_to_the_energy_balance(foam, tmp_path, variant):
    case, command = Channel(tmp_path), "./Allrun"
    if variant == "fluid":
        case.change("constant/thermophysicalProperties", '"<constant>/table.h5"', '"CO2"')
    if variant == "internal energy":
        case.use_internal_energy()
    if variant == "two ranks":
        in_memory = '"CO2"; tabulate { T (250 450); p (7e6 9e6); tolerance 1e-5; }'
        case.change("constant/thermophysicalProperties", '"<constant>/table.h5";', in_memory)
        parallel = "mpirun -np 2 -genv LD_PRELOAD $CONDA_PREFIX/lib/mpich*/libPstream.so rhoSimpleFoam -parallel"
        command = f"./Allrun decomposePar; {parallel}; reconstructPar"
    assert "Floating point exception trapping enabled" in foam(case.folder, command)
    assert case.field("T")[-1] == pytest.approx(outlet("T", 8e6, HEAT), abs=0.01)
    np.testing.assert_allclose(
        case.field("rho"), PropsSI("D", "P", case.field("p"), "T", case.field("T"), "CO2"), rtol=2e-3
    )


@pytest.mark.parametrize("energy", ["h", "e"])
def test_a_boiling_channel_ends_at_the_balances_quality_and_restarts(foam, tmp_path, energy):
    case = Channel(tmp_path)
    case.boil()
    if energy == "e":
        case.use_internal_energy()
    foam(case.folder, "./Allrun")
    Q = case.field("Q")
    assert Q[0] == -1 and Q[-1] == pytest.approx(outlet("Q", 5e6, HEAT / 2), abs=1e-3)
    case.change("system/controlDict", "endTime         600", "endTime 601")
    case.change("system/controlDict", "writeInterval   600", "writeInterval 1")
    foam(case.folder, "rhoSimpleFoam")
    assert (case.folder / "601").exists()
    np.testing.assert_allclose(case.field("Q"), Q, atol=1e-3)


def test_a_transient_solver_boils_its_way_to_the_same_end(foam, tmp_path):
    case = Channel(tmp_path)
    case.boil()
    case.change("system/blockMeshDict", "(150 6 1)", "(150 1 1)")
    case.change("system/fvSchemes", "steadyState", "Euler")
    case.change("system/fvSchemes", "bounded ", "")
    case.change("system/fvSolution", "relaxationFactors", "unused")
    case.change("system/controlDict", "600;", "8;")
    case.change("system/controlDict", "deltaT          1", "deltaT 0.008")
    foam(case.folder, "./Allrun rhoPimpleFoam")
    assert case.field("Q")[-1] == pytest.approx(outlet("Q", 5e6, HEAT / 2), abs=1e-3)


def test_a_state_out_of_range_stops_the_solver_with_its_place(foam, tmp_path):
    case = Channel(tmp_path)
    case.change("0/T", "280", "230")
    assert "T = 230, where the status is out_of_range" in foam(case.folder, "./Allrun 2>&1 || true")
