"""The options that `train`, `classify`, `evaluate` and `replicate` share."""

import sys
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterable
from pathlib import Path
from typing import Any


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
    return int(text)


def seed(text: str) -> int:
    if not text.isdecimal() or int(text) >= 2**32:
        raise ArgumentTypeError(f"{text!r} is not a whole number from 0 to {2**32 - 1}")
    return int(text)


def add_rule(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--rule",
        choices=["unanimous", "majority", "clean"],
        default="unanimous",
        help="how a window's labels become its target (default: unanimous)",
    )


def add_fitting(parser: ArgumentParser, *, changes: str = "margin") -> None:
    parser.add_argument(
        "--changes",
        choices=["margin", "retail"],
        default=changes,
        help=f"whose daily changes the methods read (default: {changes})",
    )
    parser.add_argument("--seed", type=seed, default=0, help="fixes the result (default: 0)")
    parser.add_argument(
        "--recipe",
        choices=["fast", "paper"],
        default="fast",
        help="how the LSTMs are trained (default: fast)",
    )
    parser.add_argument("--epochs", type=positive, help="replaces the LSTM recipe's epochs")


def add_protocol(parser: ArgumentParser, *, default_methods: str) -> None:
    parser.add_argument(
        "--methods",
        default=default_methods,
        help=f"names with commas between, or all, fast or thresholds (default: {default_methods})",
    )
    parser.add_argument("--splits", type=positive, default=101, help="default: 101")
    parser.add_argument("--lstm-splits", type=positive, help="fewer splits for the slow LSTMs")
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")


def protect_inputs(output: Path, inputs: Iterable[Path]) -> None:
    """A slip in `-o` must not cost a file of labels."""
    if output.exists() and any(path.exists() and path.samefile(output) for path in inputs):
        raise ValueError(f"{output} is also an input. Choose another name for the output.")


def chosen_methods(text: str) -> list[str]:
    from detection import registry

    sets = {
        "all": registry.METHODS,
        "fast": registry.FAST_METHODS,
        "thresholds": registry.THRESHOLD_METHODS,
    }
    names = [name.strip() for name in text.split(",") if name.strip()]
    found = (method for name in names for method in sets.get(name, [name]))
    methods = list(dict.fromkeys(map(registry.check_method, found)))
    if set(methods) & set(registry.LSTM_METHODS) and (reason := registry.why_no_lstms()):
        if set(names) & set(registry.LSTM_METHODS):
            raise ValueError(reason)
        print(f"The LSTMs are left out. {reason}", file=sys.stderr)
        return [method for method in methods if method not in registry.LSTM_METHODS]
    return methods


def method_params(method: str, options: dict[str, Any]) -> dict[str, Any]:
    from detection.registry import LSTM_METHODS, why_no_lstms

    if method not in LSTM_METHODS:
        return {}
    if reason := why_no_lstms():
        raise ValueError(reason)
    return {key: options[key] for key in ("recipe", "epochs")}


def protocol_arguments(methods: list[str], options: dict[str, Any]) -> dict[str, Any]:
    """The keyword arguments of `detection.evaluate`."""
    from detection.registry import LSTM_METHODS

    lstm_splits = options["lstm_splits"] or options["splits"]
    return {
        "methods": methods,
        "splits": {m: lstm_splits if m in LSTM_METHODS else options["splits"] for m in methods},
        "params": {method: method_params(method, options) for method in methods},
        "seed": options["seed"],
        "changes": options["changes"],
    }
