"""The section of an experiment that reproduces no source: its curves, crossings and rows."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rarebit.base.families import family_part
from rarebit.drawing.content import (
    OURS,
    Section,
    count_reliable,
    heading,
    number,
    pick,
    setting,
    with_interval,
)
from rarebit.drawing.curves import HOLLOW, draw_curves, draw_series, finish_axes
from rarebit.drawing.plotting import literal, new_figure
from rarebit.drawing.rows import Row, Rows
from rarebit.drawing.series import is_logarithmic, own_name, series_label, varied_keys, x_key
from rarebit.inference.crossings import crossing
from rarebit.report import modulation
from rarebit.text import common_reason

_DEFAULT_TARGETS = (1e-6, 1e-9, 1e-12, 1e-15)
_DISCRETE = {"order", "samples_per_symbol", "filter_order", "dimensions", "size"}
_DISCRETE |= {"llr_bits", "total_bits", "iterations", "base_graph", "lifting"}
_DISCRETE |= {"interleave", "t", "symbol_bits", "soft_bits", "fading_symbols", "bit_mux", "lanes"}
_QUOTED_CROSSINGS = 4
_MAX_POINTS_WITHOUT_AXIS = 40
_COMPARISON = ("reference", "reference_kind", "relative_error", "gain_trials", "gain_cpu")


def _families_with_sections() -> list[str]:
    return sorted(file.parent.name for file in Path(__file__).parents[1].glob("links/*/report.py"))


def all_rows(section: Section, name: str, caption: str, rows: Rows, folded: bool = False) -> None:
    varied = [key for key in ("budget", "run") if len(rows.grouped(key)) > 1]
    records = [
        {**row.point, "method": row.label}
        | pick(row, *varied, *OURS, "verdict", "rse", "trials", "cpu_seconds", *_COMPARISON)
        | pick(row, "strategy", "reason")
        for row in rows
    ]
    section.table(name, caption, records, folded)


def experiment_section(
    name: str, anchor: str, description: str, targets: Sequence[float], rows: Rows
) -> Section:
    section = Section(name, "Experiments", anchor, description, rows=rows)
    x = x_key(rows)
    if rows[0].quantity in ("area", "volume"):
        targets = ()
    varied = varied_keys(rows)

    def series(row: Row) -> str:
        return series_label(row, x, varied)

    figure, (axes,) = new_figure(height=4.6)
    crossings: list[dict[str, Any]] = []
    if x:
        draw_curves(axes, rows, x, series, name, join=True)
        if is_logarithmic(rows, x):
            axes.set_xscale("log")
        for label, members in rows.grouped(series).items() if own_name(x) not in _DISCRETE else ():
            crossings += _crossings(label, members, x, targets)
        modulation.draw_outages(axes, rows, series, x)
        for target in targets:
            axes.axhline(target, color="0.6", lw=0.6, zorder=0)
    else:
        _draw_side_by_side(axes, Rows(rows[:_MAX_POINTS_WITHOUT_AXIS]), series, name)
    section.picture(anchor, HOLLOW, figure)
    section.findings = _findings(rows, crossings, x)
    caption = (
        "Where each curve crosses a target. The range covers the intervals and the interpolation."
    )
    section.table(f"{anchor}-crossings", caption, crossings)
    modulation.add_to(section, rows, series, x)
    for family in _families_with_sections():
        family_part(family, "report").add_to(section, rows, series, x, axes.get_xscale())
    all_rows(
        section,
        anchor,
        "Every estimate. Gains over plain Monte Carlo are projected, not run.",
        rows,
    )
    return section


def _draw_side_by_side(axes: Axes, rows: Rows, series: Callable[[Row], str], title: str) -> None:
    for index, row in enumerate(rows):
        row.columns["position"] = index
        if row.reference > 0:
            axes.hlines(row.reference, index - 0.3, index + 0.3, color="0.25", ls=":")
    draw_series(axes, rows, "position", "", 0, join=False)
    slant: dict[str, Any] = {"rotation": 25, "ha": "right"} if len(rows) > 3 else {}
    axes.set_xticks(range(len(rows)), [literal(series(row)) for row in rows], **slant)
    axes.set_xlim(-0.6, len(rows) - 0.4)
    referenced = any(row.reference > 0 for row in rows)
    finish_axes(axes, rows, "dotted: the reference" * referenced, title)


def _level_key(x: str) -> str:
    return f"args.{x}" if x in ("curve", "target", "from", "to", "verdict") else x


def _crossings(label: str, rows: Rows, x: str, targets: Sequence[float]) -> list[dict[str, Any]]:
    to_axis, from_axis = (np.log, np.exp) if is_logarithmic(rows, x) else (np.array, np.array)
    counted = rows.such_that(lambda row: row.estimate > 0 and row.ci_low > 0).along(x)
    missing = (
        "not resolved: some points saw no errors"
        if len(counted) < len(rows)
        else "not crossed within the sweep"
    )
    rows = counted
    places, records = to_axis(rows.values(x)), []
    for target in targets or _DEFAULT_TARGETS:
        record: dict[str, Any] = {"curve": label, "target": target}
        found = [crossing(places, rows.values(key), target) for key in OURS]
        if found[0] is None:
            if targets:
                records.append(record | {"verdict": missing})
            continue
        level, allowance, before = found[0]
        # An end of the interval that crosses just outside the sweep mirrors the other end.
        reached = [end[0] for end in found if end]
        ends = reached if all(found) else [*reached, *(2 * level - end for end in reached)]
        span = from_axis([level, min(ends) - allowance, max(ends) + allowance]).tolist()
        verdicts = {row.verdict for row in rows[before : before + 2]}
        verdict = next(v for v in ("unreliable", "extrapolated", "reliable") if v in verdicts)
        records.append(
            record
            | dict(zip((_level_key(x), "from", "to"), span, strict=True))
            | {"verdict": verdict}
        )
    return records


def _findings(rows: Rows, crossings: list[dict[str, Any]], x: str | None) -> list[str]:
    sound = rows.where(verdict="reliable")
    summary = f"{count_reliable(rows)} estimates {'is' if len(sound) == 1 else 'are'} reliable."
    if sound:
        lowest = sound.least("estimate")
        place = ", ".join(setting(key, value) for key, value in lowest.point.items())
        opening = "The lowest" if len(sound) > 1 else "The"
        summary += (
            f" {opening} {lowest.quantity} is {with_interval(lowest)}{place and f', at {place}'}."
        )
    crossed = [c for c in crossings if c["verdict"] == "reliable"]
    deepest = [c for c in crossed if c["target"] == min(c["target"] for c in crossed)]
    if x and deepest:
        levels = "; ".join(
            f"{number(c[_level_key(x)], 4)} ({number(c['from'], 4)} to {number(c['to'], 4)}) with {c['curve']}"
            for c in deepest[:_QUOTED_CROSSINGS]
        )
        summary += f" {heading(x)} for {number(deepest[0]['target'], 2)}: {levels}."
    findings = [summary]
    doubtful = rows.where(verdict="unreliable")
    if sound and (reason := common_reason([row.reason for row in rows])):
        findings[0] += f" Note: {reason}."
    if doubtful:
        which = doubtful[0]
        place = "".join(f", {setting(key, value)}" for key, value in which.point.items())
        findings[0] += f" {len(doubtful)} should not be trusted."
        findings.append(f"The first unreliable one is {which.label}{place}: {which.reason}.")
    return findings
