"""The threshold methods over many splits, measuring and sorting the windows only once."""

from functools import cached_property

from detection.measures.table import measure
from detection.methods.big_rises import best_pair, ranked_changes
from detection.methods.cuts import Cuts, Votes
from detection.methods.threshold import direction
from detection.series import Floats, Series


class Thresholds:
    def __init__(self, series: Series) -> None:
        self._series = series

    def fit(self, method: str, votes: Votes) -> tuple[Floats, dict[str, float]]:
        """Every window's score, and the parameters, of a fit to the windows that have a vote."""
        if method == "mbpi":
            threshold, count = best_pair(self._ranked, votes)
            score = self._ranked[count - 1].values - threshold
            return score, {"threshold": threshold, "count": count}
        cuts = self._statistics[method]
        threshold = cuts.best_threshold(votes)
        return cuts.values - threshold, {"threshold": direction(method) * threshold}

    @cached_property
    def _statistics(self) -> dict[str, Cuts]:
        table = measure(self._series)
        return {name: Cuts(direction(name) * values) for name, values in table.items()}

    @cached_property
    def _ranked(self) -> list[Cuts]:
        return ranked_changes(self._series)
