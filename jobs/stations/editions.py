"""Making the editions of daily prices, only for the quarters whose inputs have changed."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

import pricefiles
from jobs.engine.foreground import Watch
from jobs.imports import outcome
from jobs.models.stations import StationState, digest
from jobs.stations import daily, rows
from labeling.models import Study
from pricefiles.history.quarters import Quarter, quarters
from pricefiles.price_history import CARRY_DAYS


def stage_prices(
    study: Study, stored: pricefiles.Kept | None, source: str, progress: Watch
) -> None:
    parts = {digest(each.inputs): _reported(each, progress) for each in _quarters(stored)}
    daily.stage(study, source, parts)


def make_means(study: Study, stored: pricefiles.Kept | None, source: str, progress: Watch) -> None:
    state = rows.state_to_change(study)
    members = dict(study.stations.exclude(market="").order_by("uuid").values_list("uuid", "market"))
    fingerprint, markets = rows.fingerprint(members.items()), defaultdict(list)
    edition = digest(source, fingerprint)
    for uuid, market in members.items():
        markets[market].append(uuid)

    def means(read: Iterator[daily.MarketDays], when: str = "") -> Iterator[tuple[str, daily.Days]]:
        for market, stations in read:
            progress(0.99, f"Averaging the prices of {market}{when}")
            yield market, daily.mean(stations)

    parts, placed = {}, ""
    sources = study.imports.values_list("report__files", flat=True)
    if not any(outcome.had_window_files({"files": files or []}) for files in sources):
        for number, quarter in enumerate(_quarters(stored), start=1):
            # A station that opens later changes no earlier mean.
            placed = digest(placed, [(uuid, members.get(uuid)) for uuid in quarter.newcomers])
            read = daily.of_part(study, digest(quarter.inputs), markets)
            parts[digest(quarter.inputs, placed)] = means(read, f", quarter {number}")
    if edition != state.means:
        # Windows that came with no reports may start on any day, so they make one part.
        whole = ((market, daily.of_stations(study, uuids)) for market, uuids in markets.items())
        daily.stage(study, edition, parts or {edition: means(whole)})
    # Unless the markets have changed meanwhile, and `refresh` comes round again.
    unchanged = StationState.objects.filter(pk=state.pk, revision=state.revision)
    unchanged.update(means=edition, markets=fingerprint)


def _quarters(stored: pricefiles.Kept | None) -> list[Quarter]:
    has_reports = stored and stored.manifest["covered"]
    return list(quarters(stored, carry_days=CARRY_DAYS)) if stored and has_reports else []


def _reported(quarter: Quarter, progress: Watch) -> Iterator[tuple[str, daily.Days]]:
    past = pricefiles.History(quarter.stored)
    for period in past.periods(past.settings.get("daily_rule") or "last"):
        day = np.array(period.days, "M8[D]").astype(int)
        costs = np.full_like(period.price, np.nan) if period.wholesale is None else period.wholesale
        for row, uuid in enumerate(period.stations["uuid"]):
            if row % daily.BATCH == 0:
                progress(0.99, f"Keeping each station's prices from {period.start}")
            if (known := ~np.isnan(period.price[row])).any():
                yield uuid, daily.Days(day[known], period.price[row, known], costs[row, known])
