"""How numbers are written: 1,234.5 or 1.234,5. Babel knows each locale's marks.

The library writes every note and error the plain way, so that what is stored, cached or returned
to a program does not depend on the reader. `Convention.reword` turns one for a page or a document.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from babel import Locale, UnknownLocaleError
from babel.numbers import get_decimal_symbol, get_group_symbol

LOCALES = ("en_US", "id_ID", "fr_FR", "de_CH")  # one for each way of writing a number

# A plain figure that has a mark in it, and is no part of a code, a date or a file's name.
_FIGURE = re.compile(
    r"(?<![\w.,])(?<![^\W\d][-/])(?:[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?|\d+\.\d+)(?:e[-+]?\d+)?"
    r"(?![.,]?\w)"
)
_QUOTED_OR_FIGURE = re.compile(rf"“[^”]*”|`[^`]*`|({_FIGURE.pattern})")


@dataclass(frozen=True)
class Convention:
    """A way of writing numbers, with the planner's own words that only look like figures."""

    locale: str = LOCALES[0]
    # For each figure, the words that hold it and its place in them: "1.5" in "Pipe 1.5 in".
    own_words: Mapping[str, list[tuple[str, int]]] = field(default_factory=dict, compare=False)

    @classmethod
    def nearest(cls, locale: str | None) -> "Convention":
        """Return the listed convention most like a locale's, such as a browser's "de-AT"."""
        try:
            theirs = cls(str(Locale.parse((locale or "").replace("-", "_"))))
        except (ValueError, UnknownLocaleError):
            return PLAIN
        return max(
            map(cls, LOCALES),
            key=lambda ours: (
                ours.decimal == theirs.decimal,
                ours.group.strip() == theirs.group.strip(),
            ),
        )

    @cached_property
    def decimal(self) -> str:
        return get_decimal_symbol(self.locale)

    @cached_property
    def group(self) -> str:
        return get_group_symbol(self.locale)

    @cached_property
    def _marks(self) -> dict[int, str]:
        return {ord("."): self.decimal, ord(","): self.group}

    def write(self, value: float, spec: str = ",") -> str:
        """Do as `format` does, with this convention's marks."""
        return self.turn(format(value, spec))

    def turn(self, figure: str) -> str:
        """Give one plainly written figure this convention's marks."""
        return figure.translate(self._marks)

    def keeping(self, words: Iterable[str]) -> "Convention":
        """Return a convention that leaves these words, such as item codes, as they are."""
        places = {figure: list(known) for figure, known in self.own_words.items()}
        for word in words:
            for found in _FIGURE.finditer(word):
                places.setdefault(found[0], []).append((word, found.start()))
        return Convention(self.locale, places)

    def reword(self, plain: str) -> str:
        """Turn the figures of a plainly written sentence. What it quotes stays as it is."""

        def turned(found: re.Match[str]) -> str:
            own = not plain.startswith("%", found.end()) and any(
                at <= found.start() and plain.startswith(word, found.start() - at)
                for word, at in self.own_words.get(found[0], ())
            )
            return found[0] if own or not found[1] else self.turn(found[0])

        return plain if self == PLAIN else _QUOTED_OR_FIGURE.sub(turned, plain)


PLAIN = Convention()
