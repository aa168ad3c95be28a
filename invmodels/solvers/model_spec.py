"""What the menu, the command line and a page's sidebar need to know about any model."""

from dataclasses import dataclass

from invmodels.core.columns import COLUMNS
from invmodels.core.wording import Labels, for_runs


@dataclass(frozen=True, kw_only=True)
class ModelSpec:
    """A model's names, the item columns that it needs and accepts, and what it decides."""

    name: str
    title: str
    summary: str
    sample: str
    decisions: tuple[str, ...]
    needs: tuple[str, ...] = ()
    accepts: tuple[str, ...] = ()
    group_column: str | None = None
    group_value: str | None = None
    shared_column: str | None = None  # rows that name the same are solved together; blanks are not
    makes: bool = False  # its orders are production runs

    def worded(self, labels: Labels) -> Labels:
        return for_runs(labels) if self.makes else labels

    @property
    def module(self) -> str:
        return self.name.replace("-", "_")

    @property
    def required(self) -> tuple[str, ...]:
        """The columns that every row needs."""
        return self.needs

    @property
    def inputs(self) -> tuple[str, ...]:
        """Every item column that the model reads, in the declaration's order."""
        return tuple(name for name in COLUMNS if name in (*self.needs, *self.accepts))
