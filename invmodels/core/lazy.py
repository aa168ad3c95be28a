"""An attribute that is worked out once, when it is first read."""

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property as lazy
else:

    class lazy:
        """As `cached_property`, which before Python 3.12 holds one lock for all of a class's
        objects: on a shared server, one planner's long solve would stop everyone else's."""

        def __init__(self, compute: Callable[[Any], Any]) -> None:
            self.compute, self.__doc__ = compute, compute.__doc__

        def __get__(self, owner: Any, kind: type | None = None) -> Any:
            if owner is None:
                return self
            value = owner.__dict__[self.compute.__name__] = self.compute(owner)
            return value


__all__ = ["lazy"]
