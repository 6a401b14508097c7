"""Reasons to doubt that a detector suits the windows that it classified."""

import numpy as np

from detection.findings import unfamiliar_traits
from detection.methods import builtin
from detection.methods.base import Detector
from jobs.detectors import snapshots
from jobs.models.results import Classification
from jobs.results import classifications, detector_names, stored_windows

SAMPLE = 3000
FEWEST = 30
NEARLY_ALL = 0.98
PAPER_DAYS = 90
CHECK_IT = "Label some random windows to see how often it is right."


def warnings(classification: Classification, model: Detector) -> list[str]:
    study, training = classification.study, classifications.training(classification)
    found: list[str] = []
    if classification.source == detector_names.BUILTIN:
        found += filter(None, [builtin.caution(study.length or 0, study.step)])
    elif training is None:
        found.append(
            f"{classification} was fitted to other prices, and may not suit these. " + CHECK_IT
        )
        if (study.length, study.step, study.has_wholesale) != (PAPER_DAYS, "day", True):
            found.append(
                f"The presets are for {PAPER_DAYS} days of margins, but these windows are "
                f"{study.length} {study.step}s of {study.series_name}s."
            )
    elif differences := _differences(classification, training):
        which = "Windows from periods with no labels" if training.is_own else "These windows"
        found.append(
            f"{which} look unlike those that {classification} was trained on "
            f"({'; '.join(differences)}). {CHECK_IT}"
        )
    if training and classification.banded and not builtin.why_not(study.length or 0, study.step):
        found += filter(None, [builtin.caution(study.length or 0, study.step)])  # `adapted`'s too
    if training and (mismatch := model.check_windows(study.length or 0, snapshots.kind(study))):
        found.append(mismatch)
    share = classification.share or 0
    if classification.window_count >= FEWEST and not 1 - NEARLY_ALL < share < NEARLY_ALL:
        is_builtin = classification.source == detector_names.BUILTIN
        name = "built-in detector" if is_builtin else f"detector {classification}"
        found.append(
            f"The {name} gives nearly every window the same answer "
            f"({share:.1%} cycling). Either the market is that uniform, or the detector does not "
            "suit it."
        )
    return found


def _differences(classification: Classification, training: classifications.Training) -> list[str]:
    study = classification.study
    drawn = study.windows.order_by("position").values_list("pk", "start_date")[:SAMPLE]
    # A study's own labels stand for their periods, though active learning makes them look odd.
    covered = set(training.start.tolist()) if training.is_own else set()
    ids = np.sort([pk for pk, start in drawn if start not in covered])
    if len(ids) < FEWEST:
        return []
    return list(map(str, unfamiliar_traits(training.sample, stored_windows.inputs(study, ids))))
