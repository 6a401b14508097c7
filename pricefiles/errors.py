"""The one error that reading price files raises."""


class PriceFileError(ValueError):
    """A file cannot be used. The message names the file, the place and the cause."""
