from edgeworth.settings import *  # noqa: F403
