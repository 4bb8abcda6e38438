"""What an LDPC experiment adds to its section: its floor, and the trapping sets that make it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from rarebit.drawing.content import Section, heading, number, pick, setting
from rarebit.drawing.curves import draw_series, finish_axes, series_style
from rarebit.drawing.plotting import legend, literal, new_figure
from rarebit.drawing.rows import Row, Rows

_MOST_DRAWINGS = 4
_FLOOR = (
    "A failure is floor if the decoder is caught on a few bits that leave few checks odd. Shares"
    " come from a sample of the failures, and have no interval."
)
_COLUMNS = (
    "A class (a,b) has a bits and b odd checks. Its count is of the sets that this run met, with"
    " their images under the code's symmetries, so the code may have more. Its share is of the"
    " estimate, and the bits are those of its worst set, numbered from 0."
)


def add_to(
    section: Section, rows: Rows, series: Callable[[Row], str], x: str | None, x_scale: str
) -> None:
    """Adds nothing unless some row's failures were traced."""
    traced, anchor = rows.such_that(_is_traced), section.anchor
    if not traced:
        return
    # Its layout needs SciPy, which is slow to load.
    from rarebit.links.ldpc.trapping_set_figure import draw_set

    curves = rows.grouped(series)
    if x:
        caption = f"Each curve with its floor, and the floor's share of it. {_FLOOR}"
        section.picture(f"{anchor}-floor", caption, _floor_figure(curves, x, x_scale))
    shares = [
        _place(row, series, x)
        | pick(row, "estimate", "verdict")
        | {
            "floor share (%)": _percent(_floor_share(row)),
            "floor": row.estimate * _floor_share(row),
        }
        for row in traced
    ]
    caption = "The floor at each point" + f". {_FLOOR}" * (not x)
    section.table(f"{anchor}-floor", caption, shares, folded=bool(x))

    deepest = Rows(filter(None, map(_deepest, curves.values())))
    for name, caption, listed in (
        ("sets", f"Trapping sets at each curve's deepest reliable point. {_COLUMNS}", deepest),
        (
            "other-sets",
            "Trapping sets at the other points",
            [r for r in traced if r not in deepest],
        ),
    ):
        records = [_place(row, series, x) | each for row in listed for each in _classes(row)]
        section.table(f"{anchor}-{name}", caption, records, folded=listed is not deepest)
    for index, row in enumerate(deepest[:_MOST_DRAWINGS], 1):
        place = series(row) + (f", {setting(x, row[x])}" if x else "")
        section.findings.append(_finding(row, place))
        for worst in row.details["trapping_sets"][:1]:
            caption = f"The worst trapping set with {place}. Bits are numbered from 0."
            figure = draw_set(worst["bits"], worst["checks"])
            section.picture(f"{anchor}-set-{index}", caption, figure)


def _is_traced(row: Row) -> bool:
    return row.link["type"] == "ldpc" and "floor_share" in row.details


def _floor_share(row: Row) -> float:
    return float(row.details["floor_share"])


def _percent(share: float) -> float:
    return float(f"{100 * share:.2g}")  # a sample gives no more digits


def _deepest(curve: Rows) -> Row | None:
    sound = curve.such_that(lambda row: row.reliable and _is_traced(row))
    return sound.least("estimate") if sound else None


def _place(row: Row, series: Callable[[Row], str], x: str | None) -> dict[str, Any]:
    return {"curve": series(row)} | ({x: row[x]} if x else {})


def _class_name(found: dict[str, Any]) -> str:
    return f"({found['a']},{found['b']})"


def _classes(row: Row) -> list[dict[str, Any]]:
    return [
        {
            "(a,b)": _class_name(each),
            "count": each["count"],
            "share (%)": _percent(each["share"]),
            "bits": " ".join(map(str, each["bits"])),
        }
        for each in row.details["trapping_sets"]
    ]


def _finding(row: Row, place: str) -> str:
    opening = f"With {place}, the {row.quantity} is {number(row.estimate)}"
    if not row.details["trapping_sets"]:
        return f"{opening}, and none of the traced failures is floor."
    worst = row.details["trapping_sets"][0]
    kind = f"{_class_name(worst)} sets" if worst["b"] else f"Codewords of weight {worst['a']}"
    return (
        f"{opening}, and {_floor_share(row):.0%} of it is floor. {kind} have the largest share,"
        f" {worst['share']:.0%}."
    )


def _floor_figure(curves: dict[str, Rows], x: str, x_scale: str) -> Figure:
    figure, (rates, shares) = new_figure(columns=2, height=4.2)
    for index, (label, curve) in enumerate(curves.items()):
        draw_series(rates, curve, x, label, index)
        traced, style = curve.such_that(_is_traced).along(x), series_style(index)
        places, share = traced.values(x), np.array([_floor_share(row) for row in traced])
        floor = np.where(share > 0, share * traced.values("estimate"), np.nan)
        rates.plot(places, floor, "x--", color=style["color"], lw=1, ms=4)
        sound = np.array([row.reliable for row in traced], bool)
        shares.plot(places[sound], share[sound], **style)
        shares.plot(places[~sound], share[~sound], ls="", mfc="none", **style)
    rates.plot([], [], "x--", color="0.4", lw=1, ms=4, label="the part that is floor")
    shares.sharex(rates)
    rates.set_xscale(x_scale)
    finish_axes(rates, Rows(row for curve in curves.values() for row in curve), heading(x), "")
    legend(rates)
    shares.set(xlabel=literal(heading(x)), ylabel="floor share", ylim=(-0.03, 1.03))
    shares.yaxis.set_major_formatter(PercentFormatter(1))
    return figure
