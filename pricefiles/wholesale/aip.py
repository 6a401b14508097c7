"""The Australian Institute of Petroleum's workbook of terminal gate prices."""

import polars as pl

from pricefiles.names import is_diesel, key
from pricefiles.reading.table import Table

# Each state's and territory's stations take their capital's price; Canberra's take Sydney's.
AREAS = pl.DataFrame(
    [
        ("Sydney", "NSW", "1000-2999"),
        ("Sydney", "ACT", "0200-0299"),
        ("Melbourne", "VIC", "3000-3999"),
        ("Brisbane", "QLD", "4000-4999"),
        ("Adelaide", "SA", "5000-5999"),
        ("Perth", "WA", "6000-6999"),
        ("Hobart", "TAS", "7000-7999"),
        ("Darwin", "NT", "0800-0999"),
    ],
    schema=["terminal", "region", "post_code"],
    orient="row",
)


def is_aip(table: Table) -> bool:
    return bool(table.find("Sydney", "Perth") and date_column(table))


def date_column(table: Table) -> str:
    """Its heading is the sheet's title, which names the fuel."""
    return next((column for name, column in table.keys.items() if "tgps" in name), "")


def serves(table: Table, fuel: str | None) -> bool:
    """Whether this sheet, of petrol or of diesel, is the one for the fuel."""
    if key(fuel or "") in {"lpg", "cng", "lng", "ev", "h2"}:
        return False
    return ("diesel" in key(date_column(table))) == is_diesel(fuel or "")
