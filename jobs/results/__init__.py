"""Classifying a study's windows, and the findings and exports that follow."""

JOBS: dict[str, str] = {}
CHECKS: list[str] = []
