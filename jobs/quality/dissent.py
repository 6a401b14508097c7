"""Windows on which the current detector disagrees with every rater.

A detector repeats the labels that it was trained on, so only verdicts that it gave without
having seen the window count: on held-out stations, and in cross-validation.
"""

from django.db.models import Q

from jobs.detectors import versions
from jobs.models.detectors import Mistakes
from labeling.models import Study

SUREST = 5000


def with_everyone(study: Study) -> Q:
    """A filter on windows, which none passes while the study has no detector."""
    version = versions.current(study)
    found = Mistakes.objects.filter(version=version).first() if version else None
    verdicts = found.windows + found.cross_validated if found else []
    verdicts = sorted(verdicts, key=lambda verdict: -abs(verdict[1]))[:SUREST]
    says_cycling = Q(pk__in=[pk for pk, score in verdicts if score > 0])
    says_not = Q(pk__in=[pk for pk, score in verdicts if score <= 0])
    return says_cycling & Q(cycling=0) | says_not & Q(maybe=0, not_cycling=0)
