"""The button that downloads a report. Nothing of a report is worked out until it is pressed."""

from collections.abc import Callable

from invmodels.core import clock
from invmodels.ui import page, state
from invmodels.ui.report.document import Report, to_html
from invmodels.ui.widgets import text
from invmodels.ui.widgets.downloads import download_button
from invmodels.workspace.buying import COMPANY
from invmodels.workspace.dataset import Dataset

Build = Callable[[], Report]


def offer_report(data: Dataset, name: str, build: Build) -> None:
    """Put the page's own report beside its title."""
    with page.beside_title():
        report_button("Report", "report", data, name, build)


def report_button(label: str, key: str, data: Dataset, name: str, build: Build) -> None:
    """Offer `name`_report.html. `build` may use `state` and `text`, but cannot draw."""
    download_button(
        label,
        on_demand(data, build),
        f"{name}_report.html",
        "text/html",
        key=key,
        help="For a manager: the decision, the saving, the evidence and the assumptions. One file "
        "that opens in any browser, and prints on a page or two.",
    )


def on_demand(data: Dataset, build: Build) -> Callable[[], bytes]:
    """Return what writes the file, on a download's thread, as this session would."""
    session, convention = state.lend(), text.convention()

    def write() -> bytes:
        with session(), text.writing_in(convention):
            return to_html(build(), _source(data)).encode()

    return write


def _source(data: Dataset) -> list[str]:
    day, company = clock.today(), state.workspace().settings.get(COMPANY, "")
    whose = f"Sample data: {data.sample.title}" if data.sample else state.workspace().name
    return [company, whose, f"{day.day} {day:%B %Y}", "Made with invmodels"]
