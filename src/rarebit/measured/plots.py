"""Plots of a user's data with its fit."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rarebit.inference.curves import CurveFit
from rarebit.inference.histogram import Histogram
from rarebit.inference.tail_model import TailFit
from rarebit.report.plotting import legend, literal, new_figure, rate_axis


def _mark_answers(axes: Axes, rows: list[dict[str, Any]], key: str) -> None:
    for verdict, colour in (("extrapolated", "black"), ("unreliable", "firebrick")):
        shown = [row for row in rows if row["verdict"] == verdict and row["estimate"] > 0]
        if shown:
            x, y, low, high = (
                [r[k] for r in shown] for k in (key, "estimate", "ci_low", "ci_high")
            )
            axes.vlines(x, np.maximum(low, np.array(y) * 1e-6), high, color=colour)
            axes.plot(x, y, "D", color=colour, mfc="white", label=f"answer, {verdict}")


def tail(
    file: Path,
    source: Path,
    panels: dict[tuple[int, str], tuple[Histogram, TailFit]],
    rows: list[dict[str, Any]],
) -> None:
    figure, (axes,) = new_figure()
    lowest = min([row["estimate"] for row in rows if row["estimate"] > 0] + [1 / rows[0]["trials"]])
    for index, ((sign, name), (histogram, fit)) in enumerate(panels.items()):
        seen = (histogram.edges >= histogram.median) & (histogram.above > 0)
        label = None if index else "samples"
        shares = histogram.above[seen] / histogram.total
        axes.plot(sign * histogram.edges[seen], shares, color="0.65", lw=3, label=label)
        ends = [sign * row["threshold"] for row in rows] + [
            histogram.edges[histogram.last_edge_with(1)]
        ]
        levels = np.linspace(histogram.median, max(ends), 300)
        axes.plot(sign * levels, fit.survival(levels), "--", label=f"fit: {name}")
    _mark_answers(axes, rows, "threshold")
    rate_axis(axes, "threshold", "probability beyond the threshold", literal(source.name))
    axes.set_ylim(max(lowest / 100, 1e-300), 1)
    legend(axes)
    figure.savefig(file)


def curve(file: Path, source: Path, fit: CurveFit, x_name: str, rows: list[dict[str, Any]]) -> None:
    figure, (axes,) = new_figure()
    measured, asked = fit.curve[fit.curve.ber > 0], [row["at"] for row in rows]
    levels = np.linspace(min(fit.used.x_db[0], *asked), max(measured.x_db[-1], *asked), 60)
    found = [fit.at(level) for level in levels]
    estimates = np.array([each.estimate for each in found])
    lows, highs = [each.ci_low for each in found], [each.ci_high for each in found]
    axes.fill_between(levels, lows, highs, alpha=0.2, label="95% interval")
    axes.plot(levels, estimates, "--", label="Q-function fit")
    axes.plot(measured.x_db, measured.ber, "o", color="0.6", label="measured")
    axes.plot(fit.used.x_db, fit.used.ber, "o", color="C0", label="measured and fitted")
    _mark_answers(axes, rows, "at")
    rate_axis(axes, literal(x_name), rows[0]["quantity"], literal(source.name))
    axes.set_ylim(max(min(estimates.min(), fit.lowest_measured) / 100, 1e-300), 1)
    legend(axes)
    figure.savefig(file)
