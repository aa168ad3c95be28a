"""Every example in the docs runs, and prints what the docs say that it prints."""

import doctest
import inspect
import re
import shlex
import shutil
from pathlib import Path

import pytest
from numpydoc.docscrape import NumpyDocString

from docs.scripts import reference
from invmodels import cli
from tests.released.interface import public_functions

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
FUNCTIONS = public_functions()
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def pages_with(language):
    chosen = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)


def run_session(text, names, title):
    test = doctest.DocTestParser().get_doctest(text, names, title, None, 0)
    outcome = doctest.DocTestRunner(optionflags=LOOSELY).run(test, clear_globs=False)
    assert outcome.attempted
    assert not outcome.failed
    names.update(test.globs)


@pages_with("python")
def test_python_examples(page):
    names = {}
    for block in blocks(page, "python"):
        if ">>>" in block:
            run_session(block, names, page.name)
        else:
            exec(block, names)


@pages_with("console")
def test_command_line_examples(page, capsys):
    for block in blocks(page, "console"):
        for example in re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.M)[1:]:
            command, _, shown = example.partition("\n")
            program, *arguments = shlex.split(command, comments=True)
            assert program == "invmodels", "put other commands in an sh block"
            assert cli.main(arguments) == 0
            printed = capsys.readouterr().out
            assert not shown or doctest.OutputChecker().check_output(shown, printed, LOOSELY)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_public_function_is_documented_and_its_example_runs(name):
    function = FUNCTIONS[name]
    sections = NumpyDocString(inspect.getdoc(function))
    described = {n.strip(" *") for p in sections["Parameters"] for n in p.name.split(",")}
    assert described == set(inspect.signature(function).parameters)
    assert sections["Returns"]
    assert sections["Raises"]
    run_session("\n".join(sections["Examples"]), {}, name)


def test_no_two_public_functions_share_a_summary():
    summaries = [function.__doc__.splitlines()[0] for function in FUNCTIONS.values()]
    assert len(set(summaries)) == len(summaries)


@each_page
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_ci_runs_the_readme_test_command():
    (command,) = [
        line for b in blocks(PAGES[0], "sh") for line in b.splitlines() if "pytest" in line
    ]
    assert command in (ROOT / ".ci" / "run").read_text()


def test_the_reference_is_up_to_date():
    written = reference.PAGE.read_text(encoding="utf-8")
    assert written == reference.reference(), "run: python -m docs.scripts.reference"
