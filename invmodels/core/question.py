"""How a reader or the plan asks, where a guess could give a wrong answer."""

from collections.abc import Mapping, Sequence
from typing import Any

from invmodels.core.errors import InputError


class Ambiguous(InputError):
    """The input can be taken in several ways. Call again with `option` set to one of `choices`.

    Where `suggested` is a list, the option takes any number of the choices, and those are the
    likely ones. `details` says more about each choice. A reader's question has a `proposal`: how it
    would read the file, as far as it got. `accept="columns"` takes that.
    """

    def __init__(
        self,
        question: str,
        option: str,
        choices: Sequence[str],
        *,
        suggested: Sequence[str] | None = None,
        details: Mapping[str, str] | None = None,
        proposal: Any = None,
    ) -> None:
        super().__init__(question, option, choices)
        self.question = question
        self.option = option
        self.choices = list(choices)
        self.suggested = None if suggested is None else list(suggested)
        self.details = dict(details or {})
        self.proposal = proposal

    @property
    def is_proposal(self) -> bool:
        """Whether the question is only if the proposal is right."""
        return self.option == "accept" and self.choices[0].endswith("columns")

    def __str__(self) -> str:
        flag = flag_of(self.option)
        if self.is_proposal:
            return (
                f'{self.question}\nIf so, add --accept columns (in Python, accept="columns"). If '
                "not, name the columns with the options, or give a --mapping."
            )
        if self.suggested is None:
            choices = " or ".join(f'"{choice}"' for choice in self.choices[:12])
            return f"{self.question} Settle it with {flag} (in Python, {self.option}=): {choices}."
        choices = ", ".join(f'"{choice}" ({self.details[choice]})' for choice in self.choices)
        likely = " ".join(f'{flag} "{choice}"' for choice in self.suggested)
        return (
            f"{self.question} Settle it with {flag}, once for each (in Python, {self.option}=[...])"
            f": {choices}.{f' Most likely: {likely}' if likely else ''}"
        )


def flag_of(option: str) -> str:
    """Write an option as the command line takes it."""
    return "--" + option.replace("_", "-")
