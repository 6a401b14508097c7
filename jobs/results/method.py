"""What was done to get a study's results: a paragraph for a paper, and the details behind it."""

from collections.abc import Sequence

from django.db.models import Count, F, Max, Min, Q
from django.db.models.lookups import LessThan

from detection.findings import credit
from detection.findings.panel import Panel
from detection.findings.sections.accuracy import AtTraining, Measured
from detection.formats.headline import of_sections
from detection.formats.section import Section
from jobs.imports import history
from jobs.models.detectors import Version
from jobs.models.results import Classification, Covariates
from jobs.results.classifications import listed
from jobs.results.findings import PARAGRAPH, Provenance
from labeling.models import Assignment, Study
from labeling.models.window import LABELLED
from labeling.quality import agreement
from labeling.targets import dataset, patterns

RULES = {
    "unanimous": "if every rater called it so",
    "majority": "if more than half of its raters called it so",
    "clean": "if every rater called it so, and was left out if only some did",
    "dawid_skene": "by a vote that weighs each rater by their record (Dawid and Skene)",
}


def tested(main: Classification) -> AtTraining:
    """A preset has no such figures, and those of a version go when its study is deleted."""
    kind, _, number = main.source.partition(":")
    version = Version.objects.filter(pk=number).first() if kind == "version" else None
    if version is None or version.accuracy is None:
        return AtTraining()
    made, test = version.training, version.test
    name = "Held-out stations" + f" of {made.study}" * (made.study != main.study)
    ends = test.get("low"), test.get("high")
    held_out = Measured(f"{name}, when it was trained", made.tested_on, version.accuracy, *ends)
    later = test.get("unseen_period")
    parts = ("period", "windows", "accuracy", "low", "high")
    return AtTraining(held_out, Measured(*(later[part] for part in parts)) if later else None)


def agreed(study: Study) -> list[Measured]:
    """Those measures of agreement that can be given, Fleiss' kappa first."""
    found = agreement.of_study(study)
    sizes = {"fleiss_kappa": agreement.headline(study, patterns.of_study(study)).windows}
    return [
        Measured(
            agreement.TITLES[name],
            sizes.get(name, found.compared),
            each.value,
            *(each.interval or (None, None)),
        )
        for name, each in sorted(found.estimates.items(), key=lambda pair: "kappa" not in pair[0])
        if each.value is not None
    ]


def provenance(
    panel: Panel,
    main: Classification,
    sections: Sequence[Section],
    *,
    settings: dict[str, object],
    uploaded: Covariates | None,
    agreement: Sequence[Measured],
) -> Provenance:
    study, found = main.study, {section.key: section for section in sections}
    windows = (
        f"{len(panel.start):,} of {study.length} {study.step}s each, from "
        f"{panel.station_code.max() + 1:,} stations, starting {panel.start.min()} to "
        f"{panel.start.max()}; the series is the {panel.noun}, in {study.price_unit}"
    )
    labels, opening = _labels(study, agreement), of_sections(sections)
    paragraph = [
        _windows(panel, study),
        labels,
        _detector(main),
        *found["checks"].data["method"],
        credit.SHARES["all" if panel.labelled.all() else opening["share"]["basis"]],
        credit.gap(opening["margin_gap"], opening["warnings"]),
        credit.DROP_RULES * ("drop_rules" in found["dropped"].data),
        credit.software(),
    ]
    return [
        [PARAGRAPH, " ".join(filter(None, paragraph))],
        ["Windows", windows],
        *_source(study),
        ["Labels", labels],
        ["Detector", main.name],
        *main.provenance,
        ["Settings", listed(settings)],
        ["Covariates", f"{uploaded}: {uploaded.summary}" if uploaded else "None"],
    ]


def _windows(panel: Panel, study: Study) -> str:
    return (
        credit.windows(
            len(panel.start),
            int(panel.station_code.max()) + 1,
            span=f"{study.length} {study.step}s",
            starts=(str(panel.start.min()), str(panel.start.max())),
            has_margin=panel.has_margin,
            rule=history.settings(study),
        )
        + " The prices are simulated." * study.simulated
    )


def _labels(study: Study, agreement: Sequence[Measured]) -> str:
    sample, count = (
        dataset.random_sample(study).order_by(),
        F("cycling") + F("maybe") + F("not_cycling"),
    )
    raters = study.raters_per_window
    found = sample.aggregate(
        rated=Count("pk", filter=LABELLED),
        gold=Count("pk", filter=~LABELLED),
        decided=Count("pk", filter=~Q(adjudicated="")),
        stopped=Count("pk", filter=Q(LessThan(count, raters), stoppable=True)),
        fewest=Min(count, filter=LABELLED),
        most=Max(count, filter=LABELLED),
    )
    selected = _selected(study, found["rated"] + found["gold"])
    if not (found["rated"] or found["gold"]):
        return " ".join(["No randomly drawn window of this study was labelled.", *selected])
    said = []
    if found["rated"]:
        each = " to ".join(dict.fromkeys(str(found[end]) for end in ("fewest", "most")))
        said.append(
            f"In the sample, {found['rated']:,} windows have {each} "
            f"label{'s' * (found['most'] > 1)} each, of cycling, maybe or not cycling. "
            f"{_raters(study)}"
        )
        rule = RULES[study.target_rule] if found["most"] > 1 else "if its label said so"
        said.append(f"A window counted as cycling {rule}.")
        if found["stopped"]:
            said.append(
                f"In {found['stopped']:,}, labeling stopped early, since a label other than "
                "cycling had settled that."
            )
        if found["decided"]:
            said.append(
                f"A researcher overruled the vote, or confirmed it, in {found['decided']:,}."
            )
    if found["gold"]:
        given = study.assignments.answered().filter(kind=Assignment.Kind.GOLD)
        people = given.values("member").distinct().count()
        researcher = "simulated " * study.simulated + "researcher"
        who = f"{people} {researcher}s" if people > 1 else f"One {researcher}"
        said.append(
            f"{who} labelled {'a further ' * bool(said)}{found['gold']:,} randomly drawn windows "
            "from their plots, once each; a maybe counted as not cycling."
        )
    if agreement:
        name, windows, value, low, high = agreement[0]
        ends = "" if low is None else f" (95% interval {low:.3f} to {high:.3f})"
        said.append(f"{name} is {value:.3f}{ends}, on {windows:,} windows.")
    return " ".join(said + selected)


def _selected(study: Study, drawn: int) -> list[str]:
    """Of the windows that have a target but are no part of the random sample."""
    every = dataset.with_targets(study).order_by()
    if not (others := every.count() - drawn):
        return []
    picked = every.filter(by_detector=True).exclude(dataset.is_random(study)).count()
    why = [f"a detector could choose {picked:,} (active learning)"] if picked else []
    if others > picked:
        why.append(f"{others - picked:,} could be finished early by what their labels said")
    return [
        f"Outside the random sample {others:,} more windows were labelled, since "
        f"{', and '.join(why)}. They may train a detector, but no estimate uses their labels."
    ]


def _raters(study: Study) -> str:
    counted = study.assignments.counted().order_by()
    people = counted.exclude(member=None).values("member").distinct().count()
    imported = counted.filter(member=None).exists()
    said = []
    if people:
        said.append(
            f"{people} {'simulated ' * study.simulated}rater{'s' * (people > 1)} labelled the "
            "sample's windows, drawn at random, from plots that showed no station, date or other "
            "label."
        )
    if imported:
        said.append(
            f"{'Other' if people else 'The'} labels were imported from files, and are taken to be "
            "of a random sample."
        )
    return " ".join(said)


def _detector(main: Classification) -> str:
    if main.source.startswith("preset:"):
        _, market, method = main.source.split(":")
        return credit.preset(method, market)
    method = main.name.partition(" ")[0]
    trained = "" if method == "builtin" else dict(main.provenance).get("Trained on", "")
    return credit.detector(method) + f" It was trained on {trained}." * bool(trained)


def _source(study: Study) -> Provenance:
    """The latest import's paragraph, which names the fuel, the wholesale price and the rules."""
    reports = study.imports.exclude(imported_at=None).order_by("-imported_at")
    latest = reports.values_list("report__appendix", flat=True).first()
    count = reports.count()
    return [["Import" if count == 1 else f"Latest of {count} imports", latest]] if latest else []
