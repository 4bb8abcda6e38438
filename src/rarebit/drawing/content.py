"""What a section of the report holds, and how numbers read in it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from matplotlib.figure import Figure

from rarebit.drawing.rows import Missing, Row, Rows
from rarebit.stored import digest

OURS = ("estimate", "ci_low", "ci_high")
_LONG_LISTS, _MOST_SHOWN = ("modulation", "bit_interleaver"), 4
_HEADINGS = {"ci_low": "95% from", "ci_high": "95% to", "ebn0_db": "Eb/N0 (dB)"}
_HEADINGS |= {"esn0_db": "Es/N0 (dB)", "snr_db": "SNR (dB)"}


@dataclass(frozen=True)
class Table:
    """In the column `linked`, each row's cell leads to that row's anchor, if it has one."""

    name: str
    caption: str
    header: Sequence[str]
    rows: list[list[Any]]
    folded: bool = False
    linked: str = ""
    anchors: Sequence[str] = ()


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    figure: Figure


@dataclass(frozen=True)
class Erratum:
    claim: str
    evidence: str


@dataclass
class Section:
    """The `findings` come first. Blocks of text are paragraphs."""

    title: str
    group: str
    anchor: str
    intro: str = ""
    findings: list[str] = field(default_factory=list)
    blocks: list[str | Table | Picture] = field(default_factory=list)
    errata: list[Erratum] = field(default_factory=list)
    rows: Rows = field(default_factory=Rows)
    reproduces: bool = False  # whether it is on a source, and not on a user's own experiment

    def table(
        self,
        name: str,
        caption: str,
        records: Sequence[dict[str, Any]],
        folded: bool = False,
        linked: str = "",
        anchors: Sequence[str] = (),
    ) -> None:
        if records:
            header = list(dict.fromkeys(key for record in records for key in record))
            rows = [[record.get(key) for key in header] for record in records]
            self.blocks.append(Table(name, caption, header, rows, folded, linked, anchors))

    def picture(self, name: str, caption: str, figure: Figure) -> None:
        self.blocks.append(Picture(name, caption, figure))

    def fill(self, rows: Rows, *parts: Callable[["Section", Rows], None]) -> None:
        """Add each part for which the study has the rows."""
        for part in parts:
            try:
                part(self, rows)
            except Missing:
                continue


def pick(row: Row, *keys: str) -> dict[str, Any]:
    return {key: row.columns[key] if key in row.columns else row[key] for key in keys}


def heading(key: str) -> str:
    return _HEADINGS.get(key, key)


def shown(value: Any) -> str:
    """
    >>> [shown(x) for x in (2.30611e-12, 0.0331, 4.44288, 120000, 10.0, math.nan, (23, 35))]
    ['2.306e-12', '0.0331', '4.443', '120,000', '10', '', '(23,35)']
    """
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, list | tuple):
        return f"({','.join(map(shown, value))})"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if isinstance(value, int) or (value % 1 == 0 and abs(value) < 1e12):
        return f"{int(value):,}"
    return number(value, 4)


def number(value: float, digits: int = 3) -> str:
    if not math.isfinite(value):
        return "unknown" if math.isnan(value) else "∞"
    if value == 0 or 0.01 <= abs(value) < 1e5:
        rounded = float(f"{value:.{digits}g}")
        return f"{rounded:,.0f}" if abs(rounded) >= 1000 else f"{rounded:g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return (
        f"{float(mantissa):g}e{int(exponent)}"
        if float(mantissa) % 1 == 0
        else f"{mantissa}e{int(exponent)}"
    )


def setting(key: str, value: Any) -> str:
    """
    >>> setting("puncture", [[1, 1, 0], [1, 0, 1]]), setting("order", 16), setting("gain", None)
    ('rate 3/4 [110;101]', 'order=16', 'gain=none')
    """
    if key in ("llr_bits", "soft_bits") and value is None:
        return "floating point"
    if key in _LONG_LISTS and isinstance(value, list | tuple) and len(value) > _MOST_SHOWN:
        return f"{key}=own {len(value):,} #{digest(value)[:4]}"
    if key != "puncture" or not isinstance(value, list):
        return f"{key}={shown(value) or 'none'}"
    rate = Fraction(len(value[0]), sum(map(sum, value)))
    return f"rate {rate}" + f" [{';'.join(''.join(map(str, row)) for row in value)}]" * (
        len(value[0]) > 1
    )


def with_interval(row: Row) -> str:
    return f"{number(row.estimate)} ({number(row.ci_low)} to {number(row.ci_high)})"


def times(value: float, base: float) -> str:
    """`value` as a multiple of `base`."""
    return f"{number(value / base, 2)} times" if base > 0 else "an unknown multiple of"


def within(value: float, base: float, factor: float) -> bool:
    """
    >>> [within(value, 1, 2) for value in (0.6, 1.9, 0.4, 0, -1, math.nan)]
    [True, True, False, False, False, False]
    """
    return base / factor < value < base * factor


def count_reliable(rows: Rows) -> str:
    return f"{len(rows.where(verdict='reliable'))} of {len(rows)}"
