"""When two names are one supplier."""

import pandas as pd


def supplier_key(names: pd.Series) -> pd.Series:
    """Capitals, spaces, full stops and commas make no difference: "PT. Acme" is "pt acme"."""
    return names.str.casefold().str.replace("[\\s\u00a0.,]+", "", regex=True)


def one_spelling(names: pd.Series) -> pd.Series:
    """Write each supplier in one way, so that equal text is the same supplier. Blanks stay.

    The commonest spelling is kept, and of two that are as common, one in mixed case.
    """
    counts = names.astype("str").value_counts()
    if len(counts) == 1 and counts.index[0] == counts.index[0].strip():
        return names  # a page solves one supplier's items at every move of a slider
    spellings = counts.rename_axis("name").reset_index()
    written = spellings["name"].str.strip()
    ranked = spellings.assign(
        written=written,
        supplier=supplier_key(written),
        one_case=written.str.isupper() | written.str.islower(),
    ).sort_values(["count", "one_case", "written"], ascending=[False, True, True])
    kept = ranked.groupby("supplier")["written"].transform("first")
    if kept.equals(ranked["name"]):
        return names
    return names.astype("str").map(kept.set_axis(ranked["name"])).astype("str")
