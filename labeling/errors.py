class Refused(ValueError):
    """A request that a study's rules do not allow. The message is written for the user."""

    def __init__(self, message: str, *, code: str = "refused") -> None:
        super().__init__(message)
        self.code = code
