"""The work of `fenchel plot`, whose arguments the program has checked."""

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


def _draw(
    kind: str, source: str, T: Any, p: Any, pair: str | None, x: list[str], z: list[float], **execution: Any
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
    return plot.diagram(source, kind, T=T, p=p, **execution)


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
