"""The error that callers are meant to catch, and the wording that messages share."""

from collections.abc import Sequence


class InputError(ValueError):
    """The input allows no answer at all. The message names the place, the cause and the fix."""


def name_some(names: Sequence[object], most: int = 8) -> str:
    """List the first few names and count the rest, so that a note stays readable."""
    shown = ", ".join(str(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def count_of(count: int, noun: str) -> str:
    """Write "1 item" or "1,200 items"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
