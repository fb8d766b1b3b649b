"""The boundaries between the parts of the code."""

import functools
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("FENCHEL_BUILD_DIR", ROOT / "build"))
POINTWISE = ROOT / "include/fenchel/pointwise"

sys.path.append(str(ROOT / "tools"))
import layers  # noqa: E402


def output_of(*command):
    return subprocess.run(command, cwd=BUILD, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize(
    ("source", "include", "allowed"),
    [
        ("src/table/table.cpp", '"src/fluid/substance.hpp"', True),
        ("src/fluid/fluid.cpp", '"src/table/table_data.hpp"', False),
        ("src/fluid/fluid.cpp", '"../table/table_data.hpp"', False),
        ("src/io/text.cpp", '"src/legendre/workspace.hpp"', False),
        ("src/table/table.cpp", '"kernels/cpu/table/look_up_cells.hpp"', False),
        ("kernels/reference/table/fit_cells.cpp", '"kernels/cpu/fluid/solve_seeded.hpp"', False),
        ("include/fenchel/table.hpp", "<fenchel/pointwise/lookup.hpp>", False),
        ("tools/fenchel/main.cpp", '"src/core/dispatch.hpp"', False),
        ("src/new_folder/new.cpp", "<vector>", False),
    ],
)
def test_the_lint_knows_which_includes_are_allowed(source, include, allowed):
    assert (layers.breaches(source, f"#include {include}\n", layers.read_table()) == []) == allowed


@functools.cache
def dependencies():
    """The files that each object of the library and of the program was compiled from."""
    records = (record.split("\n") for record in output_of("ninja", "-t", "deps").split("\n\n"))
    return {
        head.partition(":")[0]: {(BUILD / line.strip()).resolve() for line in lines if "include/fenchel" in line}
        for head, *lines in records
        if re.search(r"fenchel_(objects|program|mpi|python)\.dir", head) and head.endswith("(VALID)")
    }


FORMULAS = [*POINTWISE.glob("models/*.hpp"), *POINTWISE.glob("transport/*.hpp")]


@pytest.mark.parametrize(
    "header",
    [header for header in FORMULAS if "fenchel/released/" not in header.read_text()],
    ids=lambda path: path.name,
)
def test_an_edit_to_a_model_rebuilds_little(header):
    rebuilt = [name for name, headers in dependencies().items() if header in headers]
    # A CUDA module needs its own copy of the models that it evaluates.
    modules = [name for name in rebuilt if name.endswith(".cu.o")]
    # The multi-fluid model is made of the multiparameter terms, so the flashes of mixtures hold them too.
    most_objects, most_modules = (7, 6) if header.name == "multiparameter.hpp" else (5, 5)
    assert 1 <= len(rebuilt) - len(modules) <= most_objects and len(modules) <= most_modules, rebuilt
    assert not [name for name in rebuilt if re.search(r"[/_](io|audit|export|legendre|program)\b", name)]


QUANTITY = 'case Quantity::added: return {"added", "", D::speed, O::%s, E::own};'
PAIR = 'case Pair::added: return {"added", Quantity::%s, Quantity::%s, InTables::never};'


@pytest.mark.parametrize(
    ("header", "row", "complaint"),
    [
        ("quantity.hpp", "", r"quantity.hpp.* error: .*added.* not handled"),
        ("quantity.hpp", QUANTITY % "second", r"state.hpp.* error: .*added.* not handled"),
        ("quantity.hpp", QUANTITY % "first", r"give it a formula in state_function"),
        ("pair.hpp", "", r"pair.hpp.* error: .*added.* not handled"),
        ("pair.hpp", PAIR % ("T", "s"), r"solve.hpp.* error: .*added.* not handled"),
        ("pair.hpp", PAIR % ("e", "h"), r"lever rule is missing"),
    ],
)
def test_a_half_added_quantity_or_pair_does_not_compile(header, row, complaint, tmp_path):
    shutil.copytree(ROOT / "include", tmp_path / "include")
    path = tmp_path / "include/fenchel/core" / header
    text = re.sub(r"(enum class (?:Quantity|Pair) [^}]*?),?\s*}", r"\1, added }", path.read_text())
    path.write_text(re.sub(r"(switch \(\w+\) {)", rf"\1 {row}", text))
    command = ["c++", "-std=c++20", "-fsyntax-only", "-DFENCHEL_LINKED_MODELS", "-Iinclude", "-xc++", "-"]
    source = "#include <fenchel/pointwise/lookup.hpp>"
    done = subprocess.run(command, input=source, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode != 0
    assert re.search(complaint, done.stderr), done.stderr


def test_the_library_exports_nothing_of_other_libraries_or_of_its_kernels():
    symbols = output_of("nm", "-DC", "--defined-only", "libfenchel.so").splitlines()
    private = r"nlohmann|toml::|hwy::|fmt::|fenchel::(cpu|cuda|reference|Substance|TableData)::"
    assert len(symbols) > 100
    assert [symbol for symbol in symbols if "fenchel" not in symbol or re.search(private, symbol)] == []
