"""`--accept columns`, `--mapping` and `--save-mapping`, which serve every file of a command."""

import argparse
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from invmodels.cli.flags import check_not_input
from invmodels.cli.replacing import replace_file
from invmodels.core.errors import InputError
from invmodels.files import Reading
from invmodels.files.demand.options import DOUBTS
from invmodels.files.mapping.draft import COLUMNS, accepted
from invmodels.files.tables.mapping import Mapping

_KINDS = {"requirements": "demand", "previous": "plan"}  # of the flags that do not bear its name


@dataclass
class Mappings:
    """Files are read as proposed and then confirmed together, so that none is accepted unseen."""

    options: argparse.Namespace
    given: list[Mapping] = field(default_factory=list)
    readings: dict[str, Reading] = field(default_factory=dict)  # by their flags

    def __post_init__(self) -> None:
        self.accept = accepted(self.options.accept, DOUBTS)
        for path in self.options.mapping or ():
            self.given += _load(path)
        if path := self.options.save_mapping:
            if Path(path).suffix.lower() != ".json":
                raise InputError(f"--save-mapping {path}: give a name that ends in .json.")
            check_not_input("--save-mapping", path, self.options)

    def keywords(self, flag: str) -> dict[str, Any]:
        """Return the options for the reader of one flag's file."""
        kind = _KINDS.get(flag, flag)
        given: dict[str, Any] = {"accept": [*self.accept, COLUMNS] if kind == "demand" else COLUMNS}
        if own := [mapping for mapping in self.given if mapping.kind == kind]:
            given["mapping"] = own if len(own) > 1 else own[0]  # a single one must fit
        return given

    def confirm(self) -> list[str]:
        """Ask about every file that is in doubt, or else save the mappings. Returns notes."""
        doubtful = {
            getattr(self.options, flag): reading.proposal
            for flag, reading in self.readings.items()
            if reading.proposal and reading.proposal.doubts
        }
        if doubtful and COLUMNS not in self.accept:
            raise InputError("\n\n".join([*map(_question, doubtful.items()), _HOW_TO_ANSWER]))
        used = [reading.mapping.lasting() for reading in self.readings.values() if reading.mapping]
        kinds = {mapping.kind for mapping in used}
        notes = [
            f"{Path(path).name}: Accepted as proposed. {' '.join(str(proposal).splitlines())}"
            for path, proposal in doubtful.items()
        ]
        if self.given and not any(mapping.kind in kinds for mapping in self.given):
            notes.append(f"--mapping plays no part here: it is for {self.given[0].kind}.")
        if self.options.save_mapping:
            self._save(used + [mapping for mapping in self.given if mapping.kind not in kinds])
        return notes

    def _save(self, mappings: list[Mapping]) -> None:
        if not mappings:
            raise InputError("--save-mapping has nothing to save, since no file is read.")
        saved = [mapping.to_dict() for mapping in mappings]
        text = json.dumps(saved if len(saved) > 1 else saved[0], indent=2, ensure_ascii=False)
        replace_file(Path(self.options.save_mapping), f"{text}\n".encode())


_HOW_TO_ANSWER = (
    "If so, add --accept columns. Add --save-mapping FILE too, and --mapping FILE will read the "
    "next files like these.\nIf not, edit that file, or use flags such as --quantity-column, "
    "--movements, --column and --time-unit."
)


def _question(asked: tuple[str, Any]) -> str:
    path, proposal = asked
    lines = "".join(f"\n  {line}" for line in str(proposal).splitlines())
    return f"Is this how {Path(path).name} should be read?{lines}"


def _load(path: str) -> list[Mapping]:
    """A file holds one mapping, or a list of them."""
    try:
        saved = json.loads(Path(path).read_bytes())
        return [Mapping.from_dict(one) for one in (saved if isinstance(saved, list) else [saved])]
    except InputError as error:
        raise InputError(f"--mapping {path}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"--mapping {path} is not valid JSON: {error}.") from None
