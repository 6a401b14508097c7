"""The protocol's results as a table for the terminal."""

from collections.abc import Mapping
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

PERCENT_COLUMNS = {
    "Accuracy\n%": "accuracy",
    "SD": "std",
    "Balanced\n%": "balanced_accuracy",
    "Right,\ncycling": "true_positive",
    "Right,\nnot": "true_negative",
    "False\nneg.": "false_negative",
    "False\npos.": "false_positive",
}
PUBLISHED_COLUMNS = {"Published\n%": "published", "Ours less\npublished": "difference"}


def accuracy_table(title: str, rows: Mapping[str, Mapping[str, Any]]) -> str:
    first = next(iter(rows.values()))
    columns = (PUBLISHED_COLUMNS if "published" in first else {}) | PERCENT_COLUMNS
    table = Table("Method", title=title, title_justify="left", box=box.SIMPLE_HEAD, padding=0)
    for heading in ("Rank", *columns, "AUC", "Splits", "Parameters"):
        table.add_column(f" {heading}", justify="right")
    for method, row in rows.items():
        table.add_row(
            method + ("*" if row["degenerate"] else ""),
            str(row["rank"]),
            *(_number(row[key], 2) for key in columns.values()),
            _number(row["auc"], 3),
            str(row["splits"]),
            ", ".join(f"{value:.5g}" for value in row["parameters"].values()),
        )
    console = Console(width=160, markup=False, color_system=None)
    with console.capture() as capture:
        console.print(table)
    lines = [line.rstrip() for line in capture.get().rstrip().splitlines()]
    lines += ["", f"Always giving the commoner answer scores {first['baseline']:.2f}%."]
    if any(row["degenerate"] for row in rows.values()):
        lines.append("* Gives nearly every window the same answer, so it detects nothing.")
    return "\n".join(lines)


def _number(value: float | None, decimals: int) -> str:
    return "-" if value is None else f"{value:.{decimals}f}"
