"""`rarebit tail` and `rarebit extrapolate`: from a user's file to rows, a table and a plot."""

import json
import math
import re
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from rich.console import Console
from rich.table import Table
from rich.text import Text

from rarebit.errors import RarebitError
from rarebit.inference.curves import fit_curve
from rarebit.inference.intervals import Finding
from rarebit.inference.tail_model import decades_beyond, least_supported
from rarebit.measured import plots
from rarebit.measured.curve_file import read_curve
from rarebit.measured.samples import dependence, histogram_of, read_samples
from rarebit.methods.fitted import Fitted, GramCharlier, HistogramMethod, Parzen, Tail
from rarebit.spec import keyword, suggestion

_FITS: dict[str, Fitted] = {
    "tail": Tail(),
    "double-log": Tail(fit="double-log"),
    "histogram": HistogramMethod(),
    "gram-charlier": GramCharlier(),
    "parzen": Parzen(),
}
_SIDES = {"auto": 0, "upper": 1, "lower": -1}
_PLOT_FORMATS = (".png", ".pdf", ".svg")


def _chosen(option: str, given: str, choices: dict[str, Any]) -> Any:
    if keyword(given) not in choices:
        raise RarebitError(f"`{option}` cannot be `{given}`: {suggestion(given, choices)}")
    return choices[keyword(given)]


def _check(option: str, values: list[float], limit: float, plot: Path | None) -> None:
    for value in values:
        if not abs(value) <= limit:
            raise RarebitError(f"`{option}` is {value}, but should be a number within ±{limit:g}")
    if plot and plot.suffix.lower() not in _PLOT_FORMATS:
        raise RarebitError(f"`--plot` should end in {', '.join(_PLOT_FORMATS)}")


def run_tail(
    path: Path,
    thresholds: list[float],
    column: str | None,
    side: str,
    methods: list[str],
    as_json: bool,
    plot: Path | None,
) -> None:
    _check("--threshold", thresholds, 1e100, plot)
    fitters = {keyword(name): _chosen("--method", name, _FITS) for name in methods}
    given_sign = _chosen("--side", side, _SIDES)
    samples, notes = read_samples(path, column)
    doubts = dependence(samples)
    samples.sort()
    rows, panels = [], {}
    for threshold in thresholds:
        sign = given_sign or (1 if threshold >= samples[len(samples) // 2] else -1)
        ordered = samples if sign > 0 else -samples[::-1]
        histogram = histogram_of(ordered, sign * threshold)
        hits = len(ordered) - int(np.searchsorted(ordered, sign * threshold, side="right"))
        for name, method in fitters.items():
            fit = method.fit_to(histogram, sign * threshold)
            found = fit.finding
            found = replace(found, doubts=(*found.doubts, *doubts), notes=(*found.notes, *notes))
            decades = decades_beyond(found.estimate, least_supported(len(samples)))
            quantity = f"P(X {'>' if sign > 0 else '<'} {threshold:g})"
            row = _row(path, name, "threshold", threshold, quantity, found, decades)
            rows.append(row | {"trials": len(samples), "hits": hits})
            panels[sign, name] = (histogram, fit)
    _show(rows, as_json, "quantity")
    _save(plot or Path(f"{path.stem}-tail.png"), lambda file: plots.tail(file, path, panels, rows))


def run_extrapolate(
    path: Path,
    at: list[float],
    x_column: str | None,
    ber_column: str | None,
    as_json: bool,
    plot: Path | None,
) -> None:
    _check("--at", at, 300, plot)
    curve, x_name, rate_name = read_curve(path, x_column, ber_column)
    print(f"Fitting `{rate_name}` against `{x_name}`, in dB.", file=sys.stderr)
    other = re.search(r"\b(FER|SER|BLER|PER)\b", rate_name.upper())
    quantity = other[0] if other and "BER" not in rate_name.upper() else "BER"
    fit, rows = fit_curve(curve), []
    for x_db in at:
        found = fit.at(x_db)
        decades = decades_beyond(found.estimate, fit.lowest_measured)
        rows.append(_row(path, "q-fit", "at", x_db, quantity, found, decades))
    _show(rows, as_json, "at", x_name)
    file = plot or Path(f"{path.stem}-extrapolated.png")
    _save(file, lambda file: plots.curve(file, path, fit, x_name, rows))


def _row(
    path: Path, method: str, key: str, value: float, quantity: str, found: Finding, decades: float
) -> dict[str, Any]:
    return {
        "experiment": path.name,
        "method": method,
        key: value,
        "quantity": quantity,
        **{name: getattr(found, name) for name in ("estimate", "ci_low", "ci_high", "rse")},
        **dict.fromkeys(("trials", "hits", "cpu_seconds", "reference")),
        "reference_kind": "",
        "verdict": found.verdict,
        "reason": found.reason,
        "decades_beyond_data": decades,
    }


def _show(rows: list[dict[str, Any]], as_json: bool, key: str, heading: str = "") -> None:
    if as_json:
        finite = [
            {
                k: None if isinstance(v, float) and not math.isfinite(v) else v
                for k, v in row.items()
            }
            for row in rows
        ]
        print(json.dumps(finite, indent=2))
        return
    headings = (heading or key, "method", "estimate", "95% interval", "verdict")
    table = Table(box=None, pad_edge=False)
    for text in headings:
        table.add_column(Text(text), overflow="fold")
    labels = [f"{row[key]:g} dB" if key == "at" else row[key] for row in rows]
    for label, row in zip(labels, rows, strict=True):
        interval = f"{row['ci_low']:.2e} to {row['ci_high']:.2e}"
        cells = (label, row["method"], f"{row['estimate']:.2e}", interval, row["verdict"])
        table.add_row(*map(Text, cells))
    Console().print(table)
    print()
    for label, row in zip(labels, rows, strict=True):
        warning = "WARNING: " if row["verdict"] == "unreliable" else ""
        print(f"{label}, {row['method']}: {warning}{row['reason']}")


def _save(file: Path, draw: Callable[[Path], None]) -> None:
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        draw(file)
        print(f"Plot: {file}", file=sys.stderr)
    except OSError as error:
        print(f"rarebit: the plot was not saved to {file}: {error.strerror}", file=sys.stderr)
