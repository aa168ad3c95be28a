"""The mappings that a workspace keeps, so that next month's file asks nothing.

`Workspace.reading_choices` has an entry for each kind of file and its headers: `{"mapping": ...}`,
or the reader's options, as earlier releases kept them. A mapping takes their place once it is made.
"""

import re
from collections.abc import Callable
from typing import Any

from invmodels.core.errors import InputError
from invmodels.files import Ambiguous, Reading
from invmodels.files.demand.layout import STATUS_ROLES
from invmodels.files.formats.source import is_unicode
from invmodels.files.tables.mapping import Mapping
from invmodels.workspace.workspace import Workspace

_TYPES_SEEN = "movement_types"  # kept with the options: the types among which they were chosen


def keep_mapping(space: Workspace, kind: str, reading: Reading) -> None:
    if reading.mapping:
        layout = _layout(kind, reading.headers)
        space.reading_choices.pop(layout, None)  # the latest stands last
        space.reading_choices[layout] = {"mapping": reading.mapping.lasting().to_dict()}


def kept_options(
    space: Workspace, kind: str, data: bytes, read: Callable[..., Reading], given: dict[str, Any]
) -> dict[str, Any]:
    """Return the options that read a file as the last one like it was read."""
    kept = {key: one for key, one in space.reading_choices.items() if key.split("|")[0] == kind}
    mappings = [Mapping.from_dict(one["mapping"]) for one in kept.values() if "mapping" in one]
    options: dict[str, Any] = {"mapping": mappings}
    # The headers cannot tell which encoding to use, since it takes one to read them.
    encodings = [one.layout["encoding"] for one in mappings if "encoding" in one.layout]
    if encodings and not is_unicode(data):
        options["encoding"] = encodings[-1]
    if len(mappings) == len(kept):
        return options

    headers = getattr(_outcome(read, options | given), "headers", [])
    plain = dict(kept.get(_layout(kind, headers), {}))
    if not plain or "mapping" in plain:
        return options
    seen = {name.casefold() for name in plain.pop(_TYPES_SEEN, ())}
    outcome = _outcome(read, plain | given)
    if isinstance(outcome, InputError) and not isinstance(outcome, Ambiguous):
        return options  # they do not suit this file
    if proposal := getattr(outcome, "proposal", None):
        statuses = proposal.mapping.having(*STATUS_ROLES)
        if {one.name.casefold() for one in proposal.types if one.header not in statuses} - seen:
            plain.pop("movements", None)  # a type that was never offered
    return plain


def were_used(kept: dict[str, Any], reading: Reading) -> bool:
    """Tell whether what `kept_options` gave had a part in a reading."""
    if "mapping" not in kept:
        return bool(kept)
    return any(mapping.fit(reading.headers) for mapping in kept["mapping"])


def _outcome(read: Callable[..., Reading], options: dict[str, Any]) -> Reading | InputError:
    try:
        return read(**options)
    except InputError as problem:
        return problem


def _layout(kind: str, headers: list[str]) -> str:
    """Name a layout by those of its headers that do not move on with the calendar."""
    return "|".join([kind, *(header for header in headers if not re.search(r"\d\d", header))])
