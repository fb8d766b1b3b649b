"""Builds and runs the consumer programs beside this file."""

import os
import re
import subprocess
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = Path(os.environ.get("FENCHEL_BUILD_DIR", ROOT / "build"))


def setting(name):
    """A variable of the main build."""
    return re.search(rf"^{name}:\w+=(.*)$", (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE)[1]


def with_cuda():
    return setting("FENCHEL_CUDA").upper() in ("ON", "TRUE", "1")


def run(*command, cwd=None, **environment):
    """Gives the standard output of a command that must succeed. It gets none of this process's search paths."""
    inherited = {key: value for key, value in os.environ.items() if key not in ("PYTHONPATH", "LD_LIBRARY_PATH")}
    env = inherited | {key: str(value) for key, value in environment.items()}
    done = subprocess.run(
        [str(word) for word in command], cwd=cwd, env=env, capture_output=True, text=True, timeout=3000
    )
    assert done.returncode == 0, done.stdout[-5000:] + done.stderr[-5000:]
    return done.stdout


def build_consumer(language, folder, *options, **environment):
    run("cmake", "-G", "Ninja", "-S", HERE / language, "-B", folder, *options, **environment)
    run("cmake", "--build", folder, **environment)
    return folder / "consumer"
