"""How an evaluation is cut into parts, and how long they should take."""

from detection.registry import LSTM_METHODS, THRESHOLD_METHODS
from jobs.models.detectors import Part

SPLITS = 101
PART_SECONDS = 30  # long enough to repay loading the windows, short enough to share workers
START_SECONDS = 1


def parts(windows: int, splits: int, lstm_splits: int) -> list[Part]:
    """Unsaved parts, the quick methods first so that their rows show early."""
    planned = []
    for methods in THRESHOLD_METHODS, ["e_rf"], ["shape"], *([name] for name in LSTM_METHODS):
        wanted = lstm_splits if methods[0] in LSTM_METHODS else splits
        each = _seconds_a_split(methods[0], windows)
        size = max(1, int(PART_SECONDS / each))
        for start in range(0, wanted, size):
            stop = min(start + size, wanted)
            seconds = START_SECONDS + (stop - start) * each
            planned.append(Part(methods=list(methods), start=start, stop=stop, seconds=seconds))
    return planned


def estimate(windows: int, splits: int, lstm_splits: int) -> float:
    """Seconds for one worker process on an ordinary computer."""
    return sum(part.seconds for part in parts(windows, splits, lstm_splits))


def _seconds_a_split(method: str, windows: int) -> float:
    thousands = windows / 1000
    if method in LSTM_METHODS:
        return max(7, 3 * thousands)
    if method == "shape":
        return 0.2 + 0.2 * thousands
    if method == "e_rf":
        return 0.1 + 0.12 * thousands
    return 0.01 + 0.001 * thousands  # all the threshold methods together
