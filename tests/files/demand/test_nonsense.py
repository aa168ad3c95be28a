"""What the reader does not know never counts as safe: it gives the same table, or asks."""

import csv
import io
import random
import re
from pathlib import Path

import numpy as np
import pytest

from invmodels import InputError, read_demand
from tests.files.demand import (
    test_faults,
    test_layouts,
    test_ledgers,
    test_saved_forms,
    test_unknown_files,
)
from tests.support.forms import as_csv, lines

FOLDER = Path(__file__).parent
PATHS = [
    *(FOLDER / "faults" / name for name in test_faults.READINGS if name.endswith(".csv")),
    *(test_unknown_files.FOLDER / name for name in test_unknown_files.READINGS),
]
PATHS = [
    path for path in PATHS if not re.search("counted_back|columns_numbered", path.name)
]  # undated
FIXTURES = {
    **{path.name: path.read_bytes() for path in PATHS},
    **{
        name: lines(text)
        for module in (test_layouts, test_ledgers, test_saved_forms)
        for name, text in module.FORMS.items()
    },
}


def garbled(data, reading, rng):
    """Yield the file with all its headers and types as nonsense, and then with some of them."""
    rows = list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))
    header, mapping = rows[(reading.options["header_row"] or 1) - 1], reading.mapping
    # A header that is a date or an item is data.
    named = [name for name in header if not mapping.columns.get(name, "").endswith("_quantity")]
    types = [name for each in mapping.types.values() for name in each]
    words = sorted({word for word in named + types if re.search("[a-zA-Z]", word)})
    choices = [*([word] for word in words), rng.sample(words, len(words) // 2)]
    for chosen in [words, *rng.sample(choices, min(3, len(choices)))]:
        nonsense = {word: "".join(rng.choices("bcdfgjkqvxz", k=7)) for word in chosen}
        changed = [
            [nonsense.get(cell, cell) if row == header or cell in types else cell for cell in row]
            for row in rows
        ]
        yield nonsense, as_csv(changed)


@pytest.mark.parametrize("name", FIXTURES)
def test_nonsense_headers_and_types_give_the_same_table_or_a_question(name):
    reading = read_demand(FIXTURES[name], accept="columns,dates,quantities")
    for nonsense, data in garbled(FIXTURES[name], reading, random.Random(name)):
        try:
            table = read_demand(data, accept="dates,quantities").table
        except InputError:
            continue
        assert table.columns.equals(reading.table.columns), nonsense
        assert np.array_equal(table, reading.table, equal_nan=True), nonsense
