"""Keeping a study's measures of label quality up to date."""

JOBS: dict[str, str] = {}
CHECKS: list[str] = []
