"""What ptxas gives the kernels on real architectures. With -s, this prints the counts."""

import functools
import json
import re
import subprocess
from collections import defaultdict

import numpy as np
import pytest
from conftest import BUILD

# For each multiprocessor: its threads, blocks and KiB of shared memory, from the CUDA Programming Guide's table of
# compute capabilities. All have 65,536 registers.
ARCHITECTURES = {80: (2048, 32, 164), 90: (2048, 32, 228), 120: (1536, 24, 100)}

HELD = "legendre_(?!programs)|binary_step|look_up_|interpolate_kernel"
SOLVERS = "PolishBinary|look_up_exactly"  # Iterations on a model's own equation, for the few points that need them.

# The driver reserves a kernel's stack frame for every thread that the card can hold, which is 221,184 on an A100.
LARGEST_FRAME = 2048

# The modules whose every kernel is held to that frame, each by the name of a kernel in it.
# The last calls all that any fluid or table kernel calls, and stands for them, since each takes ptxas seconds.
SMALL_FRAMES = ["legendre_programs", "flash_rounds", "sweep_mixtures", "binary_step", "look_up_exactly"]


@functools.cache
def modules():
    """The library's PTX modules, each with the mangled names of its kernels."""
    found = re.findall(rb"\.version \d+\.\d+\s+\.target[^\0]*", (BUILD / "libfenchel.so").read_bytes())
    return [(module, re.findall(r"\.entry (\w+)", module.decode())) for module in found]


def assemble(module, entries, architecture):
    """By kernel: what ptxas says of it, and then of the functions that it calls."""
    command = ["ptxas", f"-arch=sm_{architecture}", "-v", "-e", ",".join(entries), "-", "-o", "/dev/null"]
    said = subprocess.run(command, input=module, capture_output=True, check=True).stderr
    said = subprocess.run(["c++filt"], input=said, capture_output=True, check=True).stdout.decode()
    return {part.partition("'")[0]: part for part in said.split("Compiling entry function '")[1:]}


def short_name(kernel):
    return re.sub(r"fenchel::|cuda::|legendre::|\(anonymous namespace\)::|void ", "", kernel).partition("(")[0]


@functools.cache
def resources(architecture):
    """By kernel: its registers, its bytes of spills and its bytes of static shared memory."""
    found = {}
    for module, entries in modules():
        held = [entry for entry in entries if re.search(HELD, entry) and not re.search(SOLVERS, entry)]
        if not held:
            continue
        for kernel, said in assemble(module, held, architecture).items():
            counts = (
                re.search(pattern, said)
                for pattern in (r"(\d+) registers", r"(\d+) bytes spill stores", r"(\d+) bytes smem|$")
            )
            found[kernel] = [int(count[1] or 0) for count in counts]
    return found


def occupancy(architecture, threads, registers, shared_bytes):
    most_threads, most_blocks, kibibytes = ARCHITECTURES[architecture]
    warps = 4 * (16384 // (32 * -(-registers // 8) * 8))  # Four schedulers, and registers by the eight.
    by_memory = 1024 * kibibytes // (-(-shared_bytes // 128) * 128 + 1024)
    return min(most_blocks, most_threads // threads, 32 * warps // threads, by_memory) * threads / most_threads


def launches_of_every_shape(simulated, co2_table):
    def run(*arguments):
        simulated(*arguments, "--backend=cuda")
        return json.loads((simulated.folder / "launches.json").read_text())

    launches = run("query", co2_table, "p=3e6", "h=3e5") + run(
        "query", co2_table, "p=1e6", "h=5e5", "--outputs=dT_dp_h"
    )
    rows = [(2, length) for length in (48, 128, 200, 512, 1000, 1024, 1100, 2048, 2560, 4096, 9000)]
    for shape in [*rows, (48, 2), (300, 2), (1000, 2), (2048, 2), (2100, 2)]:
        for dtype in (float, np.float32)[: 2 if max(shape) in (1000, 2100, 9000) else 1]:
            np.save(simulated.folder / "f.npy", np.random.default_rng(1).random(shape).astype(dtype))
            launches += run("conjugate", "f.npy", "--x=0:1", "--x=0:1", "-o", "g.npy")
    np.save(simulated.folder / "small.npy", np.eye(4))
    launches += run("envelope", "small.npy", "--x=0:1", "--x=0:1", "-o", "g.npy")
    run_quietly = ("tabulate", "f.npy", "--x=0:1", "--x=0:1", "-o", "t.h5", "--backend=cpu")
    subprocess.run([BUILD / "fenchel", *run_quietly], cwd=simulated.folder, check=True, capture_output=True)
    return launches + [
        one for order in (0, 1, 2) for one in run("query", "t.h5", "x0=0", "x1=0", f"--derivatives={order}")
    ]


def test_nothing_spills_and_half_of_the_threads_fit(simulated, co2_table):
    def family(kernel):
        return "step" if "_step<" in kernel else kernel  # Every step is launched in the same shape.

    shapes = defaultdict(set)
    for launch in launches_of_every_shape(simulated, co2_table):
        shapes[family(launch["kernel"])].add((launch["block"][0], launch["dynamic_shared_bytes"]))
    for architecture in ARCHITECTURES:
        assert len(resources(architecture)) > 20
        for kernel, (registers, spills, static) in resources(architecture).items():
            own = shapes[family(kernel)]
            least = min(occupancy(architecture, threads, registers, static + more) for threads, more in own)
            short = short_name(kernel)
            print(f"sm_{architecture} {short}: {registers} registers, {spills} bytes spilled, {least:.0%} at least")
            assert spills == 0 and least >= 0.5, (architecture, short, own)


def test_the_strided_pass_of_a_large_grid_has_many_threads(simulated):
    np.save(simulated.folder / "f.npy", np.full((2048, 2048), np.inf))  # The shape is all that matters.
    simulated(
        "conjugate", "f.npy", "--x=0:1", "--x=0:1", "--axes=0", "--slopes=0:1:2048", "-o", "g.npy", "--backend=cuda"
    )
    launches = json.loads((simulated.folder / "launches.json").read_text())
    assert min(launch["grid"][0] * launch["block"][0] for launch in launches) >= 65536


@pytest.mark.usefixtures("simulated")  # It skips a build without CUDA.
@pytest.mark.parametrize("name", SMALL_FRAMES)
def test_stack_frames_are_small(name):
    chosen = [(module, entries) for module, entries in modules() if any(name in entry for entry in entries)]
    assert chosen
    for module, entries in chosen:
        kernels = assemble(module, entries, 80)
        assert len(kernels) == len(entries)
        for kernel, said in kernels.items():
            # The cumulative size has the callees and the spills. ptxas leaves it out where it is zero.
            frame = max(int(size) for size in re.findall(r"(\d+) bytes (?:stack frame|cumulative stack size)", said))
            print(f"sm_80 {short_name(kernel)[:80]}: a frame of {frame} bytes")
            assert frame <= LARGEST_FRAME, short_name(kernel)


def test_a_first_lookup_gives_the_driver_little_to_compile(simulated, co2_table):
    simulated("query", co2_table, "p=1e6", "h=5e5", "--backend=cuda")
    unplaced = {launch["kernel"] for launch in json.loads((simulated.folder / "launches.json").read_text())}
    statements = 0
    for module, entries in modules():
        names = subprocess.run(["c++filt"], input="\n".join(entries), capture_output=True, check=True, text=True)
        kernels = set(names.stdout.splitlines())
        statements += module.count(b";") if kernels & unplaced else 0
        unplaced -= kernels
    print(f"{statements} statements of PTX")
    assert not unplaced
    assert statements <= 20_000
