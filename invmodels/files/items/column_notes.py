"""What to point out about an item table's columns, once they are mapped."""

import re

from invmodels.core.errors import name_some
from invmodels.core.units import Header, header_scale
from invmodels.files.mapping.header_words import is_currency
from invmodels.files.tables.table import Table

_PACK = r"(?i)[(\[].*\b(case|carton|ctn|box|pallet|gross|dozen|dus|karton|lusin)(e?s)?\b"
_TWO_MEANINGS = {
    r"(?i).*service.?level.*": "`cycle_service_target` or `fill_rate_target`",
    r"(?i)qty\.?|quantity|jumlah|kuantitas": "`on_hand` or `annual_demand`",
}


def renamed_notes(table: Table, headers: dict[int, Header]) -> list[str]:
    renamed = [
        f"“{table.names[at]}” as `{header.column.name}`"
        for at, header in headers.items()
        if re.sub(r" \(.*", "", table.labels[at]) not in (header.column.name, header.column.label)
    ]
    return [f"Read {', '.join(renamed)}."] if renamed else []


def unused_notes(table: Table, unused: list[int]) -> list[str]:
    return [f"Columns left out: {table.quoted(unused)}."] if unused else []


def unclear_notes(table: Table, unused: list[int]) -> list[str]:
    """Say which of the columns left out could have been either of two."""
    return [
        f"“{table.names[at]}” is not used, since it could mean {either}: name it as one of them."
        for at in unused
        for pattern, either in _TWO_MEANINGS.items()
        if re.fullmatch(pattern, table.labels[at])
    ]


def currency_notes(table: Table, headers: dict[int, Header]) -> list[str]:
    texts, codes = table.body.texts, table.body.codes
    if not (money := [at for at in headers if "{currency}" in headers[at].column.unit]):
        return []
    columns = [at for at, label in enumerate(table.labels) if is_currency(label)]
    amounts = texts.distinct(codes[:, money])
    signs = texts.series(amounts[texts.numbers.money[amounts]]).str.replace(
        r"[\d\s.,'’()+−–-]", "", regex=True
    )
    mixed = [name_some(signs.unique())] if signs.nunique() > 1 else []
    if len(texts.distinct(codes[:, columns])) > 1:
        mixed.append(f"see {table.quoted(columns)}")
    return [f"Costs are in several currencies, and not converted: {found}." for found in mixed]


def pack_notes(table: Table, headers: dict[int, Header]) -> list[str]:
    """Point out "MOQ (cases)" and "Cost (per box)", unless the whole table says so."""
    counted = [at for at, header in headers.items() if "{unit}" in header.column.unit]
    packed = [
        at
        for at in counted
        if re.search(_PACK, table.labels[at])
        and header_scale(table.labels[at]).factor(headers[at].column) == 1
    ]
    if 0 < len(packed) < len(counted):
        return [f"In packs, and not converted to single units: {table.quoted(packed)}."]
    return []
