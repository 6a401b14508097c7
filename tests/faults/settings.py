"""The site's own settings, with two more kinds of job."""

from edgeworth.settings import *  # noqa: F403
from jobs import kinds

kinds.HANDLERS.update(held="tests.faults.inside.held", deadly="tests.faults.inside.deadly")
