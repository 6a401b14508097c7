"""Tell cents from dollars and from tenths of a cent."""

import polars as pl

from pricefiles import limits
from pricefiles.errors import PriceFileError
from pricefiles.options import CENTS, UNIT_WORDS

SENTINEL = 9999
# No market's price level moves this much; two units differ by at least ten times.
UNIT_JUMP = 7


def is_price(values: pl.Series) -> pl.Series:
    return ((values > 0) & (values <= limits.PRICE) & (values != SENTINEL)).fill_null(False)


def typical(values: pl.Series) -> float | None:
    middle = values.filter(is_price(values)).median()
    return middle if isinstance(middle, float) else None


def guess_unit(level: float) -> str:
    """Fuel has cost between 30 and 600 cents a litre in all the data of the paper's markets."""
    return "whole" if level < 30 else "cents" if level < 600 else "tenths"


def check_usual_unit(name: str, source: str, unit: str, level: float) -> None:
    if not 30 <= level * CENTS[unit] < 600:
        raise PriceFileError(
            f"{name}: {source} prices are in {UNIT_WORDS[unit]}, but a typical one here is "
            f"{level:g}. Give the unit (--unit cents, whole or tenths)."
        )


def check_level(place: str, level: float, usual: float) -> None:
    if not 1 / UNIT_JUMP < level / usual < UNIT_JUMP:
        raise PriceFileError(
            f"{place}: the units disagree. A typical price was read as {level:g} cents a litre, "
            f"against {usual:g} before. Give each file one unit, and if need be say which (--unit)."
        )


def check_spread(place: str, low: float, high: float) -> None:
    if high >= UNIT_JUMP * low:
        raise PriceFileError(
            f"{place}: the units disagree. Many prices were read as {low:g} cents a litre or less, "
            f"and many as {high:g} or more. Give all the prices in a file one unit."
        )


def in_cents(values: pl.Series, unit: str) -> pl.Series:
    return (values * CENTS[unit]).round(6)
