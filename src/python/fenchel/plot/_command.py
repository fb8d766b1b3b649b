"""The work of `fenchel plot`, whose arguments the program has checked."""

import csv
import io
import json
import os
import signal
import sys
import warnings
from pathlib import Path
from typing import Any, NoReturn

import matplotlib
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from .. import _core, plot
from .._audit import audit
from .._errors import Error, InputError
from .._grid import load_grid


def _units(text: str) -> dict[str, str]:
    items = [item.partition("=") for item in text.split(",") if item]
    if not all(unit for *_, unit in items):
        raise InputError(f"--units takes a list such as T=degC,p=MPa, not {text}")
    return {quantity.strip(): unit.strip() for quantity, _, unit in items}


def _states(path: str) -> dict[str, list[float]]:
    try:
        header, *rows = filter(None, csv.reader(Path(path).read_text("utf-8-sig").splitlines()))
        columns = zip(header, *rows, strict=True)
        return {name.strip(): [float(cell or "nan") for cell in cells] for name, *cells in columns if name != "status"}
    except (OSError, ValueError) as error:
        raise InputError(f"{path} must be a CSV file with a header and columns of numbers: {error}") from None


def _draw(
    kind: str,
    source: str,
    T: Any,
    p: Any,
    pair: str | None,
    x: list[str],
    z: list[float],
    units: str,
    states: str,
    **execution: Any,
) -> Figure:
    match kind:
        case "errors":
            return plot.errors(source, pair, **execution)
        case "grid":
            return plot.grid(load_grid(source, x), **execution)
        case "phases":
            return plot.phases(source, T, **execution)
        case "pT":
            return plot.envelope(source, z, T=T, p=p, **execution)
        case "px":
            return plot.px(source, T, p=p, **execution)
        case "Tx":
            return plot.Tx(source, p, T=T, **execution)
        case "audit":
            return plot.audit(audit(source, T=T, p=p, **execution))
    return plot.diagram(
        source, kind, T=T, p=p, units=_units(units), states=_states(states) if states else None, **execution
    )


def _fail(error: Exception, status: int) -> NoReturn:
    print(f"fenchel: {error}", file=sys.stderr)
    sys.exit(status)


def main(text: str) -> None:
    matplotlib.use("agg")
    warnings.formatwarning = lambda message, *_, **__: f"fenchel: {message}\n"
    request = json.loads(text)
    output = request.pop("output")
    try:
        ending = Path(output).suffix.lower().removeprefix(".")
        if ending not in FigureCanvasBase.get_supported_filetypes():
            raise InputError(f"the name of a picture must end in .png, .svg, .pdf or the like: {output}")
        picture = io.BytesIO()
        _draw(**request).savefig(picture, format=ending, dpi=130)
        _core.write_whole_file(output, picture.getvalue())
    except Error as error:
        _fail(error, 2 if isinstance(error, InputError) else 1)
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        os.kill(os.getpid(), signal.SIGINT)
