"""A year of simulated price reports: two towns that cycle as one, and two that do not."""

from datetime import date
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

import detection
from jobs.imports import start
from jobs.models.stations import StationState
from labeling.models import Study

STATIONS, DISTRICTS = 320, 13  # which makes the first town the largest
QUARTERS = [date(2024, month, 1) for month in (1, 4, 7, 10)]
QUARTER_DAYS = [91, 91, 92, 92]
DAYS = sum(QUARTER_DAYS)
BRANDS = ["Brand A", "Brand B", "Brand C", "Brand D", "Independent"]
TOWNS = ["Simulated North", "Simulated East", "Simulated South", "Simulated West"]
LEADER = BRANDS[0]  # of the first town. The second has none
FIRST_POSTCODE = 9001

Truth = dict[tuple[str, date], str]  # each window's kind, as `detection.simulate` names it


def simulate(rng: np.random.Generator) -> tuple[pl.DataFrame, Truth]:
    """One report a station and day."""
    number = np.arange(STATIONS)
    district, brand = number % DISTRICTS, rng.choice(BRANDS, STATIONS)
    north, east = (district % len(TOWNS) == town for town in (0, 1))
    margin, kinds = _on_their_own()
    hour = np.full((STATIONS, DAYS), 6.0)
    lengths = rng.integers(22, 31, DAYS // 22 + 2)
    margin[north], hour[north] = _cycling(rng, lengths, 18, 60, leads=brand[north] == LEADER)
    weeks = np.full(DAYS // 7 + 2, 7)
    margin[east], hour[east] = _cycling(rng, weeks, 11, 20, leads=np.zeros(east.sum(), bool))
    kinds[north], kinds[east] = "monthly", "weekly"

    place = rng.uniform(-0.4, 0.4, (DISTRICTS, 2))[district] + rng.normal(0, 0.02, (STATIONS, 2))
    stations = pl.DataFrame(
        {
            "station_id": [f"simulated-{n + 1:03}" for n in number],
            "name": [f"Simulated station {n + 1:03}" for n in number],
            "address": [f"{n + 1} Example Rd, District {district[n] + 1}" for n in number],
            "brand": brand,
            "post_code": FIRST_POSTCODE + district,
            "latitude": place[:, 0].round(5),
            "longitude": place[:, 1].round(5),
        }
    )
    wholesale = (160 + rng.normal(0, 0.35, DAYS).cumsum()).round(1)
    minutes = (60 * (24 * np.arange(DAYS) + hour)).astype("m8[m]")
    reports = stations[number.repeat(DAYS)].with_columns(
        date=(np.datetime64(QUARTERS[0], "ms") + minutes).ravel(),
        price=(wholesale + margin).round(1).ravel(),
        wholesale=np.tile(wholesale, STATIONS),
    )
    truth = {
        (uuid, quarter): str(kind)
        for uuid, own in zip(stations["station_id"], kinds, strict=True)
        for quarter, kind in zip(QUARTERS, own, strict=True)
    }
    return reports, truth


def import_into(study: Study, reports: pl.DataFrame) -> None:
    """As any file is imported, with a market for each town."""
    table = [
        {"market": TOWNS[district % len(TOWNS)], "post_code": str(FIRST_POSTCODE + district)}
        for district in range(DISTRICTS)
    ]
    StationState.objects.create(study=study, table=table, table_name="the simulated towns")
    with TemporaryDirectory(prefix="edgeworth-", ignore_cleanup_errors=True) as folder:
        path = Path(folder) / "simulated-prices.parquet"
        reports.write_parquet(path)
        start.import_here(
            study, prices=[str(path)], wholesale=[], options={}, watch=lambda *_: None
        )
    study.refresh_from_db()


def _on_their_own() -> tuple[np.ndarray, np.ndarray]:
    """Each station's margins, and its kind in each quarter. A few have a faint cycle."""
    count = STATIONS * len(QUARTERS)
    drawn = detection.simulate(2 * count, days=max(QUARTER_DAYS), seed=0)
    quiet = np.flatnonzero(~drawn.cycling | (drawn.kind == "faint"))
    rows = np.resize(quiet, (STATIONS, len(QUARTERS)))
    quarters = [drawn.margin[rows[:, at], :days] for at, days in enumerate(QUARTER_DAYS)]
    for before, after in pairwise(quarters):  # a step on one day everywhere would be a restoration
        after += np.outer(before[:, -1] - after[:, 0], np.linspace(1, 0, after.shape[1]))
    return np.hstack(quarters), drawn.kind[rows].astype(object)


def _cycling(
    rng: np.random.Generator, lengths: np.ndarray, rise: float, hours: float, *, leads: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Margins, and the hour of each report. All jump within `hours`, and those that lead first."""
    starts = np.cumsum(lengths) - lengths[0] - 4
    day, margins, times = np.arange(DAYS), [], []
    for is_leader in leads:
        wait = rng.uniform(1, 8, len(starts)) if is_leader else rng.uniform(5, hours, len(starts))
        jumps = starts + (wait // 24).astype(int)
        cycle = np.searchsorted(jumps, day, "right") - 1
        fallen = np.minimum((day - jumps[cycle]) / lengths[cycle], 1)
        height = rise * rng.uniform(0.8, 1.2, len(starts))[cycle]
        margins.append(rng.normal(6, 2) + height * (1 - fallen) + rng.normal(0, 0.15, DAYS))
        times.append(np.where(day == jumps[cycle], wait[cycle] % 24, 6))
    return np.array(margins), np.array(times)
