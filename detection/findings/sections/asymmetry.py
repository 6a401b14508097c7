"""Kinds of cycle, and margins in Edgeworth cycles alone."""

from collections.abc import Mapping

import numpy as np

from detection.findings.asymmetry import (
    KINDS,
    RULES,
    cycle_kinds,
    median_changes,
    reads_retail,
    threshold_of,
)
from detection.findings.margins import compare_margins
from detection.findings.panel import Answers, Panel
from detection.findings.sections.margins import LABELS, margins_table, sign_warnings
from detection.formats.figure import Figure, histograms
from detection.formats.section import Section
from detection.formats.table import COUNT, NUMBER, TEXT, Cell, Table

COLUMNS = [
    ("Kind", TEXT),
    ("Windows", COUNT),
    ("% of cycles", ",.1f"),
    ("Lowest median change", NUMBER),
    ("Highest median change", NUMBER),
]


def asymmetry_section(
    panel: Panel,
    answers: Answers,
    on_labelled: Mapping[str, np.ndarray],
    *,
    asymmetry_threshold: float,
    asymmetry_clusters: bool,
    seed: int,
    asymmetry_rule: str = RULES[0],
) -> Section:
    unit, cluster = panel.unit, asymmetry_clusters
    threshold = threshold_of(asymmetry_rule, asymmetry_threshold * unit.cent)

    def kinds_of(change: np.ndarray, cycling: np.ndarray) -> np.ndarray:
        kinds = np.full(len(change), "", dtype=object)
        kinds[cycling] = cycle_kinds(
            change[cycling], threshold=threshold, cluster=cluster, seed=seed
        )
        return kinds

    retail = reads_retail(asymmetry_rule)
    change = median_changes(panel.price if retail else panel.series, asymmetry_rule)
    noun = "retail price" if retail else panel.noun
    cycling, labelled = answers.cycling, panel.labelled
    kinds = kinds_of(change, cycling)
    edgeworth = {f"{answers.name} (all windows)": compare_margins(panel.level, kinds == KINDS[0])}
    if labelled.any():
        for name, status in {LABELS: panel.target[labelled] == 1, **on_labelled}.items():
            narrowed = kinds_of(change[labelled], status) == KINDS[0]
            edgeworth[name] = compare_margins(panel.level[labelled], narrowed)

    counted = "are left out" if asymmetry_rule == "nonzero" else "count too"
    rule = (
        "The paper's rule. "
        * (asymmetry_rule == "paper")
        + f"Edgeworth: the {noun}'s median change is below {-threshold or 0:g} {unit.minor} a "
        f"{panel.step} (slow falls, sharp rises). Inverse: above {threshold:g}. "
        f"Symmetric: neither. {panel.step.capitalize()}s with no change {counted}."
    ) + cluster * " The rule is applied to the centres of three k-means clusters."
    rows = [_row(kind, kinds, change, panel.level, int(cycling.sum())) for kind in KINDS]
    sizes, cycles = {kind: int((kinds == kind).sum()) for kind in KINDS}, int(cycling.sum())
    counts = ", ".join(f"{n:,} {'is' if n == 1 else 'are'} {kind}" for kind, n in sizes.items())
    windows = f"{cycles:,} window{'s' * (cycles != 1)}"
    counts = counts.replace("edgeworth", "Edgeworth-type")
    said = f"Of the {windows} that {answers.title} finds cycling, {counts}."
    return Section(
        "asymmetry",
        "Asymmetry",
        [said if cycles else f"By {answers.title}, there is no cycle to tell the kind of."],
        [f"{text} (Edgeworth cycles only.)" for text in sign_warnings(edgeworth, panel.noun)],
        [
            Table(
                "asymmetry",
                "Cycles by kind",
                [*COLUMNS, (f"Mean {panel.noun}", NUMBER)],
                rows,
                [rule],
            ),
            margins_table(
                "margins-edgeworth",
                f"Mean {panel.noun}: Edgeworth cycles against all other windows",
                edgeworth,
                ["Cycling here means cycling and Edgeworth-type."]
                + ["Rows after the first use the labelled windows."] * bool(labelled.any()),
                unit.words,
            ),
        ],
        [
            Figure(
                "median-change",
                "Median change, by cycle status",
                f"Median change in the {noun} ({unit.minor} a {panel.step})",
                "% of the group's windows",
                histograms({"Cycling": change[cycling], "Not cycling": change[~cycling]}),
                [f"Cycle status from {answers.title}."],
            )
        ],
    )


def _row(
    kind: str, kinds: np.ndarray, change: np.ndarray, level: np.ndarray, cycles: int
) -> list[Cell]:
    name = kind.capitalize()
    change, level = change[kinds == kind], level[kinds == kind]
    if not len(change):
        return [name, 0, 0.0 if cycles else None, None, None, None]
    figures = 100 * len(change) / cycles, change.min(), change.max(), level.mean()
    return [name, len(change), *map(float, figures)]
