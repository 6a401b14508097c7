"""Whether nearby stations raise their prices together."""

from dataclasses import astuple

import numpy as np

from detection.findings.coincidence import coincidence
from detection.findings.nearby import NearbyEffect, nearby_effect
from detection.findings.panel import Answers, Panel
from detection.formats.section import Section
from detection.formats.table import COUNT, TEXT, Cell, Table

KEY, TITLE = "neighbours", "Nearby stations"
COLUMNS = [("Both windows", TEXT), ("Pairs", COUNT), ("Rises", COUNT)] + [
    (f"% matched {where}", ",.1f") for where in ("nearby", "farther away", "by chance")
]
EFFECT = [*COLUMNS[:3], ("% matched nearby", ",.1f"), ("% matched by a distant twin", ",.1f")]
EFFECT += [(name, ",.1f") for name in ("Effect of nearness, points", "95% from", "95% to")]
TWINS = (
    "Pairs are nearby stations of one market and different brands. The twin stands in for the "
    "neighbour: a station of its market and brand that is not nearby. Intervals are clustered by "
    "postcode."
)
UNMATCHED = (
    "Farther away is any other station, in any market and of any brand. So the difference from "
    "nearby mostly measures sharing a city or a brand, not distance."
)
NO_BRANDS = "No brand is known, so a brand whose stations are close together may pass for nearness."


def coincidence_section(
    panel: Panel, answers: Answers, *, smallest_rise: float, nearby_kilometres: float, seed: int
) -> Section:
    rise = smallest_rise * panel.unit.cent
    groups = {"Cycling": answers.cycling, "Not cycling": ~answers.cycling}
    found = {
        name: coincidence(
            panel.price[rows],
            panel.start[rows],
            postcode=panel.postcode[rows],
            location=panel.location[rows],
            rise=rise,
            kilometres=nearby_kilometres,
            seed=seed,
        )
        for name, rows in groups.items()
    }
    if not any(group.pairs for group in found.values()):
        text = "No two stations are known to be near each other. That takes places or postcodes."
        return Section(KEY, TITLE, [text])
    rows: list[list[Cell]] = [
        [name, group.pairs, group.rises, *(rate and 100 * rate for rate in astuple(group)[2:])]
        for name, group in found.items()
    ]
    note = (
        f"A rise is a step up of {rise:.2f} {panel.unit.minor} or more in the retail price. It is "
        f"matched if the other station rises within one {panel.step} of it. Nearby: the five "
        f"nearest within {nearby_kilometres:g} km or, without coordinates, up to five with the "
        f"same postcode. Cycle status from {answers.title}."
    )

    def effect(rows: np.ndarray) -> NearbyEffect:
        known = ("market", "brand", "postcode", "location")
        return nearby_effect(
            panel.price[rows],
            panel.start[rows],
            station=panel.station_code[rows],
            **{name: getattr(panel, name)[rows] for name in known},
            rise=rise,
            kilometres=nearby_kilometres,
            seed=seed,
        )

    effects = {name: effect(rows) for name, rows in groups.items() if rows.any()}
    title, compared = "How often price rises coincide", [_row(*each) for each in effects.items()]
    tables = [
        Table("coincidence", f"{title}, across all markets", COLUMNS, rows, [note, UNMATCHED]),
        Table(
            "nearby",
            f"{title}, within a market and apart from brands",
            EFFECT,
            compared,
            [note, TWINS],
        ),
    ]
    cycling = effects.get("Cycling")
    warnings = [NO_BRANDS] if cycling and cycling.rises and not cycling.brands_known else []
    return Section(
        KEY, TITLE, [_summary(cycling, panel.step)], warnings, tables, leading=["nearby"]
    )


def _row(name: str, found: NearbyEffect) -> list[Cell]:
    ends = [getattr(found.effect, end, None) for end in ("estimate", "low", "high")]
    rates = found.nearby, found.farther, *ends
    return [name, found.pairs, found.rises, *(rate and 100 * rate for rate in rates)]


def _summary(found: NearbyEffect | None, step: str) -> str:
    if not (found and found.rises):
        return (
            "The effect of distance cannot be measured. That takes cycling stations in a market, "
            "with rivals both nearby and farther away."
        )
    said = (
        f"When a cycling station raises its price, a nearby rival follows or leads within one "
        f"{step} {found.nearby:.0%} of the time, and a distant station of the rival's market and "
        f"brand {found.farther:.0%}."
    )
    if not (effect := found.effect):
        return f"{said} There are too few postcodes to tell that from chance."
    verdict = "So there is no clear effect of distance."
    if effect.low > 0:
        verdict = "Rivals that watch each other's prices do this: it does not show an agreement."
    return (
        f"{said} Nearness adds {100 * effect.estimate:+z.1f} points (95% interval "
        f"{100 * effect.low:+.1f} to {100 * effect.high:+.1f}). {verdict}"
    )
