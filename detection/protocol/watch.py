"""Following long work."""

from collections.abc import Callable

Watch = Callable[[float], object]  # hears the share done; to stop the work, it raises


def stretch(watch: Watch, start: float, length: float) -> Watch:
    """The watch of one step, which takes up `length` of the whole from `start` on."""
    return lambda share: watch(start + share * length)
