"""The one exception that bad input raises."""

from metrology.message import led_by


class InputError(ValueError):
    """Input that cannot be used. Each problem names its place, the cause and how to fix it."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)

    def at(self, place: str) -> "InputError":
        """The same problems, each led by the file or key that they belong to."""
        return InputError(*(led_by(place, problem) for problem in self.problems))
