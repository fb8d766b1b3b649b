"""An audit's findings."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from .._audit import AuditCheck, AuditReport
from ._style import COOL, INK, WARM, as_typed, label, panels, shown

_LEAST = 1e-16


def _in_symbols(check: AuditCheck) -> str:
    text = check.statement.replace("^2", "²")
    for name, letter in {"alpha": "α", "beta": "β", "gamma": "γ", "kappa": "κ", "eta": "η"}.items():
        text = text.replace(name, letter)
    return text


def _mismatches(axes: Axes, report: AuditReport) -> None:
    """A check of stability has a sign and no size, so it shows only if it fails."""
    checks = [c for c in report.checks.values() if c.violations or (c.states and c.kind != "stability")]
    sizes = [1 if check.kind == "stability" else max(abs(check.size or 0), _LEAST) for check in checks]
    rows = np.arange(len(checks))
    axes.barh(rows, sizes, color=[WARM if check.violations else COOL for check in checks])
    axes.plot(
        [check.uncertainty or np.nan for check in checks], rows, "|", color=INK, label="differencing and rounding"
    )
    axes.axvline(report.tolerance, color=INK, linestyle="--", linewidth=1, label="tolerance")
    axes.set_yticks(rows, [_in_symbols(check) for check in checks], fontsize=7)
    axes.set(xscale="log", xlim=(_LEAST, 10), ylim=(len(checks), -1), xlabel="Largest mismatch, relative [1]")
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False, fontsize=8)


def _places(axes: Axes, findings: list[AuditCheck]) -> None:
    for number, check in enumerate(findings):
        if not check.worst or not check.extent:
            continue
        (x, x_ends), (y, y_ends) = ((key, shown(key, ends)) for key, ends in check.extent.items())
        box = Rectangle((x_ends[0], y_ends[0]), np.ptp(x_ends), np.ptp(y_ends), color=f"C{number}", alpha=0.12)
        axes.add_patch(box)
        axes.plot(shown(x, check.worst[x]), shown(y, check.worst[y]), "ox+^sd"[number % 6], label=_in_symbols(check))
        axes.set(xlabel=label(x), ylabel=label(y))
    axes.set_title("Where: the worst state and the extent of each", fontsize=10)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), fontsize=6, ncols=2)


def audit(report: AuditReport) -> Figure:
    """Each check's largest mismatch, red if it is violated, and beside that where the violations are."""
    findings = report.findings
    figure, axes = panels(2 if findings else 1, 7, 6.5)
    _mismatches(axes[0], report)
    if findings:
        _places(axes[1], findings)
    key = "Red: violated. c and c_T: sound speeds. k: Grüneisen's coefficient. α_v = dp/dT, κ_T = -dv/dp, η = dv/dT."
    figure.supxlabel(key, fontsize=8)
    figure.suptitle(f"{as_typed(report.subject)}: {f'{len(findings)} checks violated' if findings else 'no violation'}")
    return figure
