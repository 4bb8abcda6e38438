"""Which swept key to draw along, and what tells the curves apart."""

from rarebit.drawing.content import setting, shown
from rarebit.drawing.rows import Row, Rows

_RATIOS = ("ebn0_db", "esn0_db", "snr_db")


def x_key(rows: Rows) -> str | None:
    """The swept number to draw along: a level in dB if there is one, else the most finely swept."""
    counts = {
        key: len(rows.grouped(key))
        for key in rows[0].point
        if all(type(row.point[key]) in (int, float) for row in rows)
    }

    def rank(key: str) -> tuple[bool, bool, bool, int]:
        return counts[key] > 1, key.endswith(_RATIOS), key.endswith("_db"), counts[key]

    return max(counts, key=rank, default=None)


def series_label(row: Row, x: str | None, varied: set[str]) -> str:
    words = [setting(key, value) for key, value in row.point.items() if key != x]
    words += [row.label] if "label" in varied or not words else []
    words += [f"{key} {shown(row[key])}" for key in ("budget", "run") if key in varied]
    return ", ".join(words)


def own_name(key: str) -> str:
    """`p` for `inputs.hit.p`."""
    return key.rpartition(".")[2] if key.startswith("inputs.") else key


def is_logarithmic(rows: Rows, x: str) -> bool:
    """Whether the sweep steps through decades, as one of a flip probability does."""
    values = rows.values(x)
    wide = (
        x.startswith(("p_", "pre_fec")) or own_name(x) == "p" or values.max() >= 100 * values.min()
    )
    return bool(values.min() > 0 and wide and not x.endswith("_db"))


def varied_keys(rows: Rows) -> set[str]:
    """Beside the swept ones."""
    return {
        key for key in ("label", "budget", "run") if len({str(getattr(r, key)) for r in rows}) > 1
    }
