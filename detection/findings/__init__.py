"""From cycle status to findings: arrays in, results out. See docs/results.md."""

from detection.findings.asymmetry import cycle_kinds
from detection.findings.coincidence import coincidence
from detection.findings.cycle_length import cycle_lengths
from detection.findings.learning import learning_curve
from detection.findings.margins import compare_margins, opposite_signs
from detection.findings.prevalence import prevalence, prevalence_by
from detection.findings.regression import NotEstimable, regress
from detection.findings.unfamiliar import unfamiliar_traits

__all__ = [
    "NotEstimable",
    "coincidence",
    "compare_margins",
    "cycle_kinds",
    "cycle_lengths",
    "learning_curve",
    "opposite_signs",
    "prevalence",
    "prevalence_by",
    "regress",
    "unfamiliar_traits",
]
