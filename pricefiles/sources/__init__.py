"""The publishers' layouts, and the guessing of anyone else's."""

from dataclasses import replace

from pricefiles.reading.table import Table
from pricefiles.sources.fuelcheck import FUELCHECK
from pricefiles.sources.fuelwatch import FUELWATCH
from pricefiles.sources.layout import Layout
from pricefiles.sources.queensland import QUEENSLAND
from pricefiles.sources.tankerkoenig import TANKERKOENIG

PUBLISHED = (
    FUELCHECK,
    replace(FUELCHECK, columns=FUELCHECK.columns | {"fuel": "FuelType"}),
    FUELWATCH,
    QUEENSLAND,
    TANKERKOENIG,
)


def published_layout(table: Table) -> Layout | None:
    return next(filter(None, (layout.matching(table) for layout in PUBLISHED)), None)
