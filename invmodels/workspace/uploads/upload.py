"""A file on its way into a workspace, and when the planner must be asked about it.

Nothing here changes the workspace: `take_file` does, once the upload has been accepted.
"""

from dataclasses import dataclass, field, replace
from typing import Any

from invmodels.core.errors import InputError
from invmodels.files import Ambiguous, Reading
from invmodels.files.mapping.draft import COLUMNS
from invmodels.files.tables.mapping import Mapping
from invmodels.files.tables.proposal import Proposal
from invmodels.workspace.uploads.demand_update import DemandUpdate
from invmodels.workspace.uploads.new_file import NewFile, read_new_file
from invmodels.workspace.uploads.updates import without_last_file
from invmodels.workspace.workspace import Workspace

_LAYOUT = ("sheet", "header_row", "encoding")  # with another of these, the headers are other ones
# What these options say, a mapping says too.
_ROLES = {"item_column", "period_column", "quantity_column", "movements", "time_unit"}
_Place = tuple[str, ...]  # ("column", header), ("type", header, name) or ("answer", name)


@dataclass(frozen=True, eq=False)
class Upload:
    """A file, what the planner has said of it, and what came of reading it so.

    Each change gives an upload that is yet to be `read`. `doubts` and `questions` keep what was
    asked before, so that it stays in view once it has an answer.
    """

    kind: str
    name: str
    data: bytes
    options: dict[str, Any] = field(default_factory=dict)
    afresh: bool = False  # without the mappings that the workspace keeps
    doubts: dict[_Place, str] = field(default_factory=dict)
    questions: dict[str, Ambiguous] = field(default_factory=dict)  # none has a safe guess
    faults: list[str] = field(default_factory=list)  # of the file; accepting it accepts these
    file: NewFile | None = None
    problem: InputError | None = None

    @property
    def outcome(self) -> Reading | InputError | None:
        return self.file.reading if self.file else self.problem

    @property
    def proposal(self) -> Proposal | None:
        return getattr(self.outcome, "proposal", None)

    @property
    def must_ask(self) -> bool:
        return self.file is None or bool(self.doubts or self.questions or self.faults)

    def read(self, space: Workspace) -> "Upload":
        """Read the file as it would be if it were accepted."""
        accept, file = [COLUMNS], None
        faults: list[str] = []
        problem: InputError | None = None
        while not (file or problem):
            try:
                options = self.options | {"accept": accept}
                file = read_new_file(
                    space, self.kind, self.name, self.data, options, afresh=self.afresh
                )
            except Ambiguous as doubt:
                if doubt.option != "accept" or doubt.choices[0] in accept:
                    problem = doubt.with_traceback(None)
                else:
                    accept, faults = [*accept, doubt.choices[0]], [*faults, doubt.question]
            except InputError as error:
                problem = error.with_traceback(None)
        done = replace(self, file=file, problem=problem, faults=faults)
        asked = {_subject(problem): problem} if isinstance(problem, Ambiguous) else {}
        return replace(
            done, doubts=_doubts(done.proposal) | self.doubts, questions=self.questions | asked
        )

    def with_mapping(self, mapping: Mapping) -> "Upload":
        """Take an edit of the proposal's mapping, which has any roles that options gave."""
        said = _ROLES | {one.name for one in (self.proposal.answers if self.proposal else ())}
        options = {name: value for name, value in self.options.items() if name not in said}
        questions = {key: one for key, one in self.questions.items() if one.option not in _ROLES}
        return replace(self._with(options | {"mapping": mapping}), questions=questions)

    def with_option(self, name: str, value: Any) -> "Upload":
        """Set one of the reader's options; None leaves it to the reader."""
        if name in _LAYOUT:
            layout = {key: self.options[key] for key in _LAYOUT if key in self.options}
            asked = {key: one for key, one in self.questions.items() if one.option in _LAYOUT}
            return replace(self._with(layout | {name: value}), doubts={}, questions=asked)
        return self._with(self.options | {name: value})

    def with_choice(self, question: Ambiguous, choice: str) -> "Upload":
        if question.option != "time_unit":
            return self.with_option(question.option, choice)
        others = [one for one in self.options.get("time_unit", ()) if one not in question.choices]
        return self.with_option("time_unit", [*others, choice])

    def choice_for(self, question: Ambiguous) -> str | None:
        given = self.options.get(question.option)
        several = given if isinstance(given, list) else [given]
        return next((choice for choice in question.choices if choice in several), None)

    def refused(self, problem: InputError) -> "Upload":
        """Give the reason why the workspace did not take it. Its proposal can still be changed."""
        shown = ("proposal", "raw", "sheets")
        vars(problem).update({name: getattr(self.outcome, name, None) for name in shown})
        return replace(self, file=None, problem=problem.with_traceback(None))

    def started_again(self) -> "Upload":
        return Upload(self.kind, self.name, self.data, afresh=True)

    def _with(self, options: dict[str, Any]) -> "Upload":
        return replace(self, options=options, file=None, problem=None)


def doubtful_update(
    space: Workspace, file: NewFile, *, instead_of_last: bool = False
) -> DemandUpdate | None:
    """Return what a demand file would do to the history, if the planner must agree to it."""
    if file.kind != "history":
        return None
    before = without_last_file(space, file.kind) if instead_of_last else space.copy()
    before.show_sample(None)
    if before.history is None:
        return None
    update = DemandUpdate(before, file)
    return update if update.disagreement or update.needs_consent else None


def _doubts(proposal: Proposal | None) -> dict[_Place, str]:
    if proposal is None:
        return {}
    found: dict[_Place, str] = {("column", one.header): one.doubt for one in proposal.columns}
    found |= {("type", one.header, one.name): one.doubt for one in proposal.types}
    found |= {("answer", one.name): one.question for one in proposal.answers if one.doubtful}
    return {place: doubt for place, doubt in found.items() if doubt}


def _subject(question: Ambiguous) -> str:
    """Each column that lacks a time unit has a question of its own."""
    return question.option + (question.choices[0] if question.option == "time_unit" else "")
