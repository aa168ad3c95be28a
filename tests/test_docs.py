"""Every example in the docs runs, and prints what the docs say that it prints."""

import doctest
import inspect
import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
from numpydoc.docscrape import NumpyDocString

import invmodels
from docs.scripts import reference
from invmodels import cli
from invmodels.samples import SAMPLES
from tests.released.interface import public_functions

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
FUNCTIONS = public_functions()
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
DAY = "2026-12-01"  # of the worked examples
README = PAGES[0].read_text(encoding="utf-8")
FOR_PLANNERS = [
    ROOT / name
    for name in re.findall(r"docs/[\w-]+\.md", README.split("| for planners")[1].split("\n\n")[0])
]
# Labels that the app puts together from parts.
COMPOSED = {
    *("Use this policy", "Keep the trial and use this policy", "Redo", "Currency label"),
    *("Late order", "Order held", "Order deferred", "Large change", "Odd demand"),
}
SOURCE = "\n".join(
    path.read_text(encoding="utf-8")
    for folder in ("invmodels", "pages")
    for path in (ROOT / folder).rglob("*.py")
)


def prose(page):
    return " ".join(page.read_text(encoding="utf-8").split())


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def pages_with(language):
    chosen = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    for folder in ("sample_data", "docs/examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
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


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[2:] if f"(docs/{page.name})" not in README] == []


def test_the_pages_that_the_source_names_exist():
    named = set(re.findall(r"docs/[\w-]+\.md", SOURCE))
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []


@pytest.mark.parametrize("page", FOR_PLANNERS, ids=lambda page: page.name)
def test_a_planners_page_has_no_python_and_its_bold_words_are_labels(page):
    assert not blocks(page, "python")
    labels = re.findall(r"\*\*(.+?)\*\*", prose(page))
    assert [label for label in labels if label not in SOURCE and label not in COMPOSED] == []


def example(name, read=invmodels.read_items, **options):
    return read(f"docs/examples/{name}.csv", **options).table


def shop_plan(**options):
    history, items = example("shop_sales", invmodels.read_demand), example("shop_items")
    return invmodels.plan(history, items, as_of=DAY, **options)


def rows(table, *columns):
    """Write the rows as the manual's tables do."""
    return [
        "| " + " | ".join(c if isinstance(c, str) else f"{c:,.0f}" for c in row) + " |"
        for row in table[list(columns)].to_numpy(object)
    ]


def first_order():
    plan = shop_plan()
    cement = plan.table.iloc[0]
    yield f"stock worth about {round(plan.stock_value, -1):,.0f}"
    yield f"is {cement.span_demand:.0f} bags, and the safety stock is {cement.safety_stock:.0f}"
    yield from rows(plan.table, "item", "order_up_to", "stock_position", "order_now", "order_value")


def each_month():
    months = [example(name, invmodels.read_demand) for name in ("shop_sales", "shop_december")]
    items = example("shop_items").assign(on_hand=example("shop_stock")["on_hand"])
    last = shop_plan().table
    plan = invmodels.plan(pd.concat(months, axis=1), items, as_of="2027-01-01", previous=last)
    pump = plan.table.iloc[-1]
    yield f"rises from {pump.previous_order_up_to:.0f} to {pump.order_up_to:.0f}"
    yield f"puts the {plan.attention['item'].iloc[0].lower()} first"


def using_the_plan():
    promotion = pd.DataFrame({"item": ["Paint"], "month": "2026-12", "factor": 1.5})
    before, after = shop_plan().table.iloc[1], shop_plan(adjustments=promotion).table.iloc[1]
    yield f"level rises from {before.order_up_to:.0f} to {after.order_up_to:.0f}"
    yield f"order from {before.order_now:.0f} to {after.order_now:.0f}"


def buying():
    yield f"cost {shop_plan().table['order_value'].sum():,.0f}. With a limit of 2,000"
    cut = shop_plan(spend_limit=2000).table.query("order_now + order_deferred > 0")
    yield from rows(cut, "item", "order_now", "order_value", "order_deferred", "sales_at_risk")


def holidays():
    table = invmodels.forecast(SAMPLES["garment"].history(), months=4).table.iloc[1:4]
    yield from rows(table, "baseline", "uplift", "forecast")


def suppliers():
    learnt = invmodels.lead_times(SAMPLES["garment"].tables()["receipts"]).table
    mat = learnt.set_index("item").loc["SAJADAH"]
    yield f"lead time of {mat.lead_time_days:.0f} ± {mat.lead_time_sd_days:.0f} days"


def branches():
    history = example("bolt_sales", invmodels.read_demand, locations="apart")
    table = invmodels.plan(history, example("bolt_items"), as_of=DAY).table
    yield from rows(table, "location", "order_up_to", "supply", "order_now")


def materials():
    history = example("shirt_sales", invmodels.read_demand)
    recipe = example("shirt_recipe", invmodels.read_usage)
    plan = invmodels.plan(history, example("shirt_items"), usage=recipe, as_of=DAY)
    yield "make {:.0f} shirts, and buy {:.0f} m of cloth".format(*plan.table["order_now"])
    yield f"allow only {plan.make_list['can_make'].item():.0f} shirts"


def policies():
    costs = {"order_cost": 20, "annual_holding_rate": 0.25, "fill_rate_target": 0.95}
    history = example("shop_sales", invmodels.read_demand)
    best = invmodels.continuous.optimize(
        example("shop_items"), history=history, whole_units="yes", **costs
    ).table.iloc[0]
    yield f"order {best.order_quantity:.0f} bags"
    yield f"falls to {best.reorder_point:.0f}."


def scenarios():
    steel = SAMPLES["steel"].items()
    offers = [steel, steel.assign(lead_time_days=14), steel.assign(order_cost=47e6)]
    best = pd.concat(invmodels.continuous.optimize(offer).table for offer in offers)
    yield " | ".join(f"Rp {cost / 1e9:.3f} billion" for cost in best["cost_total"])
    yield " | ".join(f"{fill:.1%}" for fill in best["fill_rate"])


def production_line():
    found = invmodels.production.schedule(SAMPLES["line"].items(), as_of=DAY, whole_units="yes")
    for row in found.policy.itertuples():
        yield f"| {row.item} | {row.review_days:.0f} days | {row.order_quantity:,.0f} |"


WORKED = [
    *(first_order, each_month, using_the_plan, buying, holidays, suppliers),
    *(branches, materials, policies, scenarios, production_line),
]


@pytest.mark.parametrize("figures", WORKED)
def test_a_worked_example_has_the_products_figures(figures):
    page = prose(ROOT / "docs" / f"{figures.__name__.replace('_', '-')}.md")
    assert [phrase for phrase in figures() if phrase not in page] == []


def test_ci_runs_the_readme_test_command():
    (command,) = [
        line for b in blocks(PAGES[0], "sh") for line in b.splitlines() if "pytest" in line
    ]
    assert command in (ROOT / ".ci" / "run").read_text()


def test_the_reference_is_up_to_date():
    written = reference.PAGE.read_text(encoding="utf-8")
    assert written == reference.reference(), "run: python -m docs.scripts.reference"
