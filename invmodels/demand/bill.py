"""A usage table as a bill of materials: checked, with scrap added, and in the stock's own units."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from invmodels.core.arrays import Floats, Ints
from invmodels.core.cells import read_text
from invmodels.core.errors import InputError, name_some
from invmodels.core.item_codes import loose_codes, match_codes
from invmodels.core.item_keys import CODE_JOIN
from invmodels.core.lazy import lazy
from invmodels.core.measures import measure_of
from invmodels.core.question import Ambiguous
from invmodels.demand.explosion import Links


class UnitQuestion(Ambiguous):
    """The answer is a material's `unit` in the item table. `material` is its code there."""

    def __init__(self, material: str, recipe: list[str], stock: list[str], others: int) -> None:
        said, first = " and ".join(f"“{unit}”" for unit in recipe), measure_of(recipe[0])
        if len({measure_of(unit).kind for unit in recipe}) > 1:
            fact, choices = "which do not convert. Write all of them in one unit", []
        elif stock:
            counted = " and ".join(f"“{unit}”" for unit in stock)
            fact = f"but its stock and price are in {counted}. If those are the same unit, give "
            fact, choices = f"{fact}it one name. If not, write its recipes in {counted}", recipe[:1]
        else:
            fact = "and the item table gives it no `unit`. Say what its stock and price are in"
            choices = list(dict.fromkeys([first.kind, *recipe]))
        more = f" Other materials with such a question: {others}." * bool(others)
        super().__init__(f"The recipes count {material} in {said}, {fact}.{more}", "unit", choices)
        self.material = material

    def __str__(self) -> str:
        return self.question


@dataclass(frozen=True, eq=False)
class Bill:
    """`lines` has the `quantity` of each `material` in one unit of each `product`.

    The quantity is NaN where the unit is in doubt, and `question` then asks about one of those.
    `assumed` names the materials whose stock unit nothing states, with the unit taken for it.
    """

    lines: pd.DataFrame
    question: UnitQuestion | None = None
    assumed: Mapping[str, str] = field(default_factory=dict)

    @lazy
    def products(self) -> pd.Index:
        return pd.Index(self.lines["product"].unique())

    @lazy
    def parts(self) -> pd.DataFrame:
        """The lines by the number of their `recipe`, but for those of an item that lists itself."""
        lines = self.lines[self.lines["material"] != self.lines["product"]]
        return lines.assign(recipe=self.products.get_indexer(lines["product"]))

    @lazy
    def itself(self) -> Floats:
        """By recipe, how much of the product itself it takes: such an item is bought as it is sold.

        It is NaN for the others, and at −1.
        """
        lines = self.lines[self.lines["material"] == self.lines["product"]]
        own = lines.groupby("product")["quantity"].sum().reindex(self.products)
        return np.append(own, np.nan)

    def recipe_of(self, codes: pd.Series) -> Ints:
        """Return each code's place in `products`, or −1.

        A variant such as "Shirt | Red" takes what "Shirt" takes, unless it is listed itself.
        """
        own = match_codes(codes, self.products)
        parents = codes.str.split(CODE_JOIN, n=1, regex=False).str[0].astype("str")
        inherits = (own < 0) & ~codes.isin(self.lines["material"]).to_numpy()
        return np.where(inherits, self.products.get_indexer(parents), own)


def read_bill(usage: pd.DataFrame, sold: pd.Series, units: pd.DataFrame) -> Bill:
    """Convert each line to the `unit` that the item table's `units` give its `item`s.

    `sold` has the history's codes.
    """
    bill = _in_stock_units(_spelled_alike(_checked(usage), sold, units["item"]), units)
    made_of = bill.recipe_of(bill.parts["material"])
    inner = made_of >= 0
    recipes = bill.parts["recipe"].to_numpy()[inner]
    Links(len(bill.products), recipes, made_of[inner], np.ones(len(recipes))).refuse_circle(
        bill.products, "The bill of materials goes round", "a product cannot be made from itself."
    )
    return bill


def _checked(usage: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(usage, pd.DataFrame) or {"product", "material", "quantity"} - set(usage):
        raise InputError(
            "The bill of materials needs the columns product, material and quantity: "
            "pass read_usage(...).table."
        )
    texts = ["product", "material", "unit", "product_unit"]
    usage = usage.reindex(columns=[*texts, "quantity", "scrap_rate"]).reset_index(drop=True)
    lines = pd.DataFrame({name: read_text(usage[name]) for name in texts})
    quantity, scrap = (
        pd.to_numeric(usage[name], errors="coerce").to_numpy(float, na_value=np.nan)
        for name in ("quantity", "scrap_rate")
    )
    scrap = np.where(read_text(usage["scrap_rate"]) == "", 0.0, scrap)
    unnamed = (lines[["product", "material"]] == "").any(axis=1).to_numpy()
    for bad, name, fix in (
        (
            ~(np.isfinite(quantity) & (quantity >= 0)) | unnamed,
            "quantity",
            "each row needs a product, a material and a quantity of at least 0.",
        ),
        (~((scrap >= 0) & (scrap <= 1)), "scrap_rate", "give a share from 0 to 1: 8% is 0.08."),
    ):
        if bad.any():
            product, material, *_ = lines.iloc[bad.argmax()]
            what = "usage" if name == "quantity" else f"`{name}`"
            raise InputError(
                f'The {what} of "{material}" in "{product}" is {usage[name][bad.argmax()]}: {fix}'
            )
    return lines.assign(quantity=quantity * (1 + scrap))


def _spelled_alike(lines: pd.DataFrame, *tables: pd.Series) -> pd.DataFrame:
    """Take "gamis" on one line for the "GAMIS" of another, unless a table tells the two apart."""
    names = pd.Series(pd.concat([lines["product"], lines["material"]]).unique())
    loose, known = loose_codes(names), [loose_codes(codes.drop_duplicates()) for codes in tables]
    apart = loose.isin([code for codes in known for code in codes[codes.duplicated()]])
    first = names.groupby(loose).transform("first").mask(apart, names).set_axis(names)
    return lines.assign(**{end: lines[end].map(first) for end in ("product", "material")})


def _in_stock_units(lines: pd.DataFrame, units: pd.DataFrame) -> Bill:
    """Convert both ends of each line. One with no unit is in the stock's unit already."""
    ends = [
        pd.DataFrame({"item": lines[code], "unit": lines[unit].str.strip()})
        for code, unit in (("material", "unit"), ("product", "product_unit"))
    ]
    stock, recipes = _units_by(units), _units_by(pd.concat(ends).query("unit != ''"))
    codes = list(stock)
    rows = match_codes(pd.Index(list(recipes), dtype="str"), pd.Index(codes, dtype="str"))
    sizes, assumed, doubts = {}, {}, []
    for (material, written), row in zip(recipes.items(), rows, strict=True):
        counted = stock[codes[row]] if row >= 0 else []
        taken, kept = {*map(measure_of, written)}, {*map(measure_of, counted)}
        one, *others = taken
        if not kept and not (others or one.is_seldom_stocked):
            kept = taken
        elif row < 0:  # it has no stock or price that could be in another unit
            kept, assumed[material] = {one._replace(size=1)}, one.kind
        if len(kept) == 1 and len({measure.kind for measure in taken | kept}) == 1:
            sizes[material] = kept.pop().size
        else:
            doubts.append((codes[row] if row >= 0 else material, written, counted))

    def in_stock_units(end: pd.DataFrame) -> Floats:
        pairs = zip(end["item"].to_list(), end["unit"].to_list(), strict=True)
        return np.array(
            [measure_of(u).size / sizes.get(code, np.nan) if u else 1 for code, u in pairs]
        )

    quantity = lines["quantity"] * in_stock_units(ends[0]) / in_stock_units(ends[1])
    bill = Bill(lines[["product", "material"]].assign(quantity=quantity), assumed=assumed)
    return replace(bill, question=UnitQuestion(*doubts[0], len(doubts) - 1)) if doubts else bill


def _units_by(table: pd.DataFrame) -> dict[str, list[str]]:
    pairs = table[["item", "unit"]].drop_duplicates()
    found: dict[str, list[str]] = {}
    for code, unit in zip(pairs["item"].to_list(), pairs["unit"].to_list(), strict=True):
        found.setdefault(code, []).extend([unit.strip()] * bool(unit.strip()))
    return found


def assumed_units(bill: Bill) -> str:
    return name_some([f"{material} in {unit}" for material, unit in bill.assumed.items()])
