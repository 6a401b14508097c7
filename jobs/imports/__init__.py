"""Bringing price files into a study."""

JOBS: dict[str, str] = {}
CHECKS: list[str] = []
