"""What a code on QAM or fading adds to its section: its constellation, its label bits and its outages."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from rarebit.arrays import Array
from rarebit.channels.constellations import Constellation, constellation_of
from rarebit.drawing.content import Section, heading, pick, setting
from rarebit.drawing.curves import series_style
from rarebit.drawing.plotting import COLOURS, legend, literal, new_figure, rate_axis
from rarebit.drawing.rows import Row, Rows

_MOST_DRAWINGS = 4
_MOST_LABELLED, _MOST_IN_BINARY = 256, 64  # points
_BITS = (
    "A label's bits are b0, b1 and so on, from its first. Error rates are before decoding, by"
    " quadrature. Shares are of the wrong bits in the floor's failures, and have no interval."
)


def draw_outages(axes: Axes, rows: Rows, series: Callable[[Row], str], x: str) -> None:
    for index, curve in enumerate(rows.grouped(series).values()):
        if known := curve.such_that(lambda row: row.details.get("outage_probability")).along(x):
            outages = [row.details["outage_probability"] for row in known]
            axes.plot(known.values(x), outages, "+-.", color=series_style(index)["color"], lw=1)
            axes.plot([], [], "+-.", color="0.4", lw=1, label="outage probability (of a frame)")
    legend(axes)


def add_to(section: Section, rows: Rows, series: Callable[[Row], str], x: str | None) -> None:
    """Adds nothing unless some row is on a channel of symbols."""
    rows, anchor = rows.such_that(lambda row: "bit_error_rates" in row.details), section.anchor
    drawn = [each for each in rows.grouped(series).items() if len(_rates(each[1][0])) > 1]
    for index, (label, curve) in enumerate(drawn[:_MOST_DRAWINGS], 1):
        caption = f"The constellation and its bits, with {label}. {_BITS}"
        section.picture(f"{anchor}-modulation-{index}", caption, _figure(curve, x))
    records = [{"curve": series(row)} | ({x: row[x]} if x else {}) | _columns(row) for row in rows]
    section.table(f"{anchor}-label-bits", f"Each point's label bits. {_BITS}", records, folded=True)


def _rates(row: Row) -> list[float]:
    return row.details["bit_error_rates"]


def _columns(row: Row) -> dict[str, Any]:
    outage, shares = (
        row.details.get("outage_probability"),
        row.details.get("floor_by_label_bit", ()),
    )
    return (
        pick(row, "estimate")
        | ({} if outage is None else {"outage probability": float(f"{outage:.2g}")})
        | {f"b{bit} error rate": float(f"{rate:.2g}") for bit, rate in enumerate(_rates(row))}
        | {f"b{bit} share (%)": round(100 * share) for bit, share in enumerate(shares)}
    )


def _figure(curve: Rows, x: str | None) -> Figure:
    figure, (plane, rates, shares) = new_figure(columns=3, height=4.4)
    grid = plane.get_gridspec()
    assert grid
    grid.set_width_ratios([2, 1.1, 0.9])
    constellation = constellation_of(curve[0]["modulation"])
    _draw_points(plane, constellation)
    curve, levels = curve.along(x) if x else curve, constellation.level_of
    for index in range(constellation.levels):
        bits = np.flatnonzero(levels == index)
        label, bit = ", ".join(f"b{each}" for each in bits), bits[0]
        places, values = (
            curve.values(x) if x else [0],
            [_rates(row)[bit] or np.nan for row in curve],
        )
        rates.plot(places, values[: len(places)], label=label, **series_style(index))
    if not any(any(_rates(row)) for row in curve):
        rates.set_ylim(1e-18, 1)  # a logarithmic axis needs a range
    rate_axis(rates, literal(heading(x or "")), "", "error rate before decoding")
    rates.tick_params(bottom=bool(x), labelbottom=bool(x))
    legend(rates)
    _draw_shares(shares, curve, x, levels)
    return figure


def _draw_points(axes: Axes, constellation: Constellation) -> None:
    points, bits = constellation.points, constellation.bits
    binary, few = len(points) <= _MOST_IN_BINARY, len(points) <= _MOST_IN_BINARY // 2
    axes.plot(points.real, points.imag, ".", color=COLOURS[0], ms=7 if few else 3)
    for label, point in enumerate(points if len(points) <= _MOST_LABELLED else ()):
        axes.annotate(
            f"{label:0{bits}b}" if binary else f"{label:02x}",
            (point.real, point.imag),
            xytext=(0, 5 if few else 2.5),
            textcoords="offset points",
            ha="center",
            fontsize=9 if few else 6.5,
        )
    reach = 1.18 * max(abs(points.real).max(), abs(points.imag).max())
    title = "labels" if binary else "labels in hexadecimal" if len(points) <= _MOST_LABELLED else ""
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", xlabel="I", ylabel="Q")
    axes.set_title(title)
    axes.locator_params(nbins=5)
    axes.grid(False)


def _draw_shares(axes: Axes, curve: Rows, x: str | None, levels: Array) -> None:
    known = curve.such_that(lambda row: row.reliable and "floor_by_label_bit" in row.details)
    if not known:
        axes.set_axis_off()
        axes.text(0.5, 0.5, "no reliable point\nhas a floor", ha="center", color="0.4")
        return
    shares = (row := known.least("estimate")).details["floor_by_label_bit"]
    colours = [COLOURS[level % len(COLOURS)] for level in levels]
    axes.barh([f"b{bit}" for bit in range(len(shares))], shares, color=colours)
    axes.invert_yaxis()
    axes.set(title="where the floor lies", xlabel=literal(f"at {setting(x, row[x])}" if x else ""))
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
