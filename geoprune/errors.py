"""The errors that a user can cause, and so can mend."""


class InputError(ValueError):
    """A file, option or value cannot be used. The message names the cause, in plain text."""


class LimitError(InputError):
    """The input is larger than a stated limit."""


class SavedFileError(InputError):
    """A saved run, city or sweep is damaged, too new, or cannot be written."""
