"""Tell cents from dollars and from tenths of a cent."""

import polars as pl

from pricefiles.errors import PriceFileError
from pricefiles.options import CENTS, UNIT_WORDS

SENTINEL = 9999


def is_price(values: pl.Series) -> pl.Series:
    return ((values > 0) & (values != SENTINEL)).fill_null(False)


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


def in_cents(values: pl.Series, unit: str) -> pl.Series:
    return (values * CENTS[unit]).round(6)
