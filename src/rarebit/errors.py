"""The exceptions that mean a mistake in the input, not in rarebit."""


class RarebitError(ValueError):
    """A study, link, method or data file cannot be used. The message names the cause."""


class ReceiverError(RarebitError):
    """A custom receiver function raised, or returned something unusable."""


class SettingError(RarebitError):
    """A bad value whose place is known as a path of keys, so that a study can add its line."""

    def __init__(self, message: str, *path: str | int) -> None:
        super().__init__(message)
        self.path = path
