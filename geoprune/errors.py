"""The errors that a user can cause, and so can mend."""


class InputError(ValueError):
    """A file, option or value cannot be used. The message names the cause, in plain text.

    The message is the `problem`, and then any `advice`, which is in the command line's terms.
    `option` is the flag that would settle it, and `column` the role, as `--column` takes it, whose
    column should be named. A page shows the problem and asks for those in its own way.

    >>> error = InputError("03/04 is ambiguous.", advice="Use --date-order.", option="--date-order")
    >>> str(error), error.problem, error.option
    ('03/04 is ambiguous. Use --date-order.', '03/04 is ambiguous.', '--date-order')
    """

    def __init__(
        self,
        problem: str = "",
        *,
        advice: str = "",
        option: str | None = None,
        column: str | None = None,
    ) -> None:
        super().__init__(f"{problem} {advice}" if advice else problem)
        self.problem, self.advice, self.option, self.column = problem, advice, option, column


class LimitError(InputError):
    """The input is larger than a stated limit."""


class SavedFileError(InputError):
    """A saved run, city or sweep is damaged, too new, or cannot be written."""
