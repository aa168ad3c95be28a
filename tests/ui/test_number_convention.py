"""Every page writes its numbers in the workspace's convention, and reads them by it."""

import re
from pathlib import Path

import invmodels.ui
from invmodels.paths import APP_ROOT
from tests.support.apptest import page_text

PAGES = sorted(path.stem for path in (APP_ROOT / "pages").glob("*.py"))
_INLINE = re.compile(
    r"(?<!%)\{[^{}]*:[-+z]*(,|,?\.(\d+|\{\w+\})[fg%]?|,?g)\}"  # f"{x:,}" and f"{x:.1%}"
    r"|format=f?\"[^\"]*%[,.]"  # format="%.1f"
    r"|errors import .*count_of"
    r"|NumberColumn\((?!\*\*tables)"
)


def test_no_page_formats_a_number_by_itself():
    paths = [*Path(invmodels.ui.__file__).parent.rglob("*.py"), *(APP_ROOT / "pages").glob("*.py")]
    found = [
        f"{path.name}: {line.strip()}"
        for path in paths
        if path.name not in ("text.py", "entry.py", "tables.py")
        for line in path.read_text(encoding="utf-8").splitlines()
        if _INLINE.search(line) and not re.search(r"InputError\(|# plain\b", line)
    ]
    assert found == [], "Use text.figure, text.count_of, show_table or entry; see widgets/text.py"


def everything_written(app):
    tables = [
        table.value.select_dtypes(exclude="number").to_csv(sep="|") for table in app.dataframe
    ]
    boxes = [f"{box.value} {box.placeholder} {box.help}" for box in app.text_input]
    return "\n".join([page_text(app), *tables, *boxes])
