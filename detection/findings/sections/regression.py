"""The regression of margin on cycling: with no controls, then with the chosen ones."""

from collections.abc import Mapping
from dataclasses import astuple

import numpy as np

from detection.findings.clusters import limits
from detection.findings.panel import Answers, Panel
from detection.findings.regression import CYCLING, NotEstimable, Regression, regress
from detection.findings.sections.gaps import INTERVALS
from detection.formats.section import Section
from detection.formats.table import COUNT, P_VALUE, TEXT, Cell, Table

EFFECTS = ("quarter", "brand", "market", "station")
ESTIMATE = [(name, ",.3f") for name in ("Coefficient", "Std. error", "95% from", "95% to")]
ESTIMATE += [("p", P_VALUE)]
SIZE = [("Windows", COUNT), ("Stations", COUNT), ("Within R²", ".3f")]
SIZE += [("Std. error by station alone", ",.3f")]
NOT_CORRECTED = (
    "This coefficient is not corrected for the detector's errors. That takes enough check windows "
    "in every quarter, and cannot be done with station effects."
)


def regression_section(
    panel: Panel, answers: Answers, covariates: Mapping[str, np.ndarray], **effects: bool
) -> Section:
    """Controls are added one at a time. A covariate that holds text becomes one more effect."""
    numbers = {name: values for name, values in covariates.items() if values.dtype.kind == "f"}
    categories = {name: values for name, values in covariates.items() if name not in numbers}
    chosen = [n for n in EFFECTS if effects.get(f"{n}_effects") and len(set(getattr(panel, n))) > 1]
    absorbed: dict[str, np.ndarray] = {}
    models: list[tuple[str, dict[str, np.ndarray], dict[str, np.ndarray]]] = [("None", {}, {})]
    for name in chosen:
        absorbed = absorbed | {name: getattr(panel, name)}
        models.append((f"+ {name} effects", absorbed, {}))
    if covariates:
        named = {f"covariate {name}": values for name, values in categories.items()}
        models.append(("+ covariates", absorbed | named, numbers))

    rows: list[list[Cell]] = []
    warnings, fitted, checks = [], {}, answers.checks(panel)
    for name, absorb, control in models:
        try:
            fit = fitted[name] = regress(
                panel.level,
                answers.cycling,
                panel.station_code,
                effects=absorb,
                covariates=control,
                market=panel.market,
                period=panel.quarter,
                checks=checks,
            )
        except NotEstimable as error:
            rows.append([name, *[None] * len(ESTIMATE + SIZE)])
            told = "no controls" if name == "None" else name
            warnings.append(f"No estimate in row {len(rows)} ({told}). {error}")
        else:
            size = fit.windows, fit.stations, fit.within_r2, fit.station_error
            rows.append([name, *astuple(fit.coefficients[CYCLING]), *size])

    notes = [
        f"In {panel.unit.words}. Cycle status from {answers.title}, whose errors are not allowed "
        "for. Windows alone in a group are left out.",
        f"{INTERVALS} With few clusters an interval spans more than two standard errors each way.",
    ]
    title = f"Regression of the mean {panel.noun} on cycling"
    columns = [("Controls", TEXT), *ESTIMATE, *SIZE]
    tables = [Table("regression", title, columns, rows, [*notes, "Each row adds to the last."])]
    summary = ["The effect of cycling cannot be estimated from these windows."]
    if answers.cycling.all() or not answers.cycling.any():  # one reason, and not one for each row
        warnings = []
        summary[0] += f" {'All' if answers.cycling.all() else 'None'} of them cycle."
    if fitted:
        last, fit = list(fitted.items())[-1]
        summary = _summary(fit, panel, controlled=last != "None")
        warnings += _dropped(fit) + list(limits(fit.warnings).values())
        if last == "+ covariates":
            terms = [[name, *astuple(found)] for name, found in fit.coefficients.items()]
            notes.append(f"Effects: {', '.join([*chosen, *categories]) or 'none'}.")
            columns = [("Term", TEXT), *ESTIMATE]
            tables.append(Table("covariates", f"{title}, with covariates", columns, terms, notes))
        if any(each.corrected for each in fitted.values()):
            tables.append(_corrected(title, fitted, panel))
        if not fit.corrected:
            warnings.append(NOT_CORRECTED)
    return Section("regression", "Regression", summary, warnings, tables)


def _corrected(title: str, fitted: dict[str, Regression], panel: Panel) -> Table:
    rows: list[list[Cell]] = [
        [name, *(astuple(fit.corrected) if fit.corrected else [None] * len(ESTIMATE))]
        for name, fit in fitted.items()
    ]
    note = (
        f"In {panel.unit.words}: the coefficient that raters' answers would give, from the labels "
        "and the detector's errors on check windows. Each row adds to the last."
    )
    columns = [("Controls", TEXT), *ESTIMATE]
    return Table(
        "regression-corrected", f"{title}, corrected by labels", columns, rows, [note, INTERVALS]
    )


def _summary(fit: Regression, panel: Panel, *, controlled: bool) -> list[str]:
    found = fit.coefficients[CYCLING]
    summary = [
        f"With {'' if controlled else 'no '}controls, cycling goes with a {panel.noun} that is "
        f"{abs(found.estimate):.2f} {panel.unit.minor} "
        f"{'higher' if found.estimate > 0 else 'lower'} (95% confidence interval {found.low:+.2f} "
        f"to {found.high:+.2f}). This is an association, not a cause."
    ]
    if corrected := fit.corrected:
        summary.append(
            f"Corrected for the detector's errors it is {corrected.estimate:+.2f} "
            f"({corrected.low:+.2f} to {corrected.high:+.2f})."
        )
    return summary


def _dropped(fit: Regression) -> list[str]:
    warnings = []
    if fit.missing:
        warnings.append(f"{fit.missing:,} windows are left out: their station lacks a covariate.")
    if fit.collinear:
        warnings.append(
            f"Left out, since the other controls explain them fully: {', '.join(fit.collinear)}. "
            "Station effects do that to every station covariate."
        )
    if fit.stations < 30:
        warnings.append(f"With only {fit.stations} stations, clustered errors are unreliable.")
    return warnings
