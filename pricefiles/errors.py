"""The one error that reading price files raises."""


class PriceFileError(ValueError):
    """A file cannot be used. The message names the file, the place and the cause."""

    def __init__(self, message: str) -> None:
        super().__init__(printable(message))


def printable(text: str) -> str:
    """A file's own text, safe for a terminal or a database."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)
