"""From the demand for products to that for materials."""

import pandas as pd
import pytest

from invmodels import Ambiguous, InputError, read_demand, read_usage
from invmodels.core.history import PARTIAL_MONTHS
from invmodels.demand.usage import apply_usage
from tests.support.forms import as_dict, lines, noted

CLOTH = "item,2024-01,2024-02 / Cloth,100,200"
YARNS = "product,material,quantity / Cloth,Weft,0.6 / Cloth,Warp,0.4"


def materials(history, usage, **options):
    return read_demand(lines(history), usage=lines(usage), **options)


@pytest.mark.parametrize(
    "usage",
    [
        YARNS,
        "Resep /  / No;Produk;Bahan Baku;Jumlah;Satuan / 1;Cloth;Weft;0,6;kg / 2;;Warp;0,4;kg",
        "Component,Qty per,Parent item / Weft,60%,Cloth / Warp,40%,Cloth / Total,100%,",
        "Product name,Product code,Material,Usage / X,Cloth,Weft,0.6 / X,Cloth,Warp,0.4",
        "product,material,quantity / Cloth,Weft,0.6 / Cloth,Warp,0.1 / Cloth,Warp,0.3",
    ],
)
def test_cloth_to_yarn(usage):
    assert as_dict(materials(CLOTH, usage))[1] == {"Weft": [60, 120], "Warp": [40, 80]}


def test_a_usage_table_with_no_header_is_proposed_in_the_usual_order():
    with pytest.raises(Ambiguous, match="--accept columns"):
        read_usage(lines("Cloth,Weft,0.6 / Cloth,Warp,0.4"))
    found = read_usage(lines("Cloth,Weft,0.6 / Cloth,Warp,0.4"), accept="columns")
    assert found.table.equals(read_usage(lines(YARNS)).table)


def test_the_published_yarn_demand_follows_from_its_shares():
    yarn = read_demand("sample_data/yarn_demand.csv").table
    cloth = yarn.sum().rename("Cloth").to_frame().T.rename(columns=str).to_csv().encode()
    found = read_demand(cloth, usage=read_usage(lines(YARNS)).table).table
    assert found.to_numpy() == pytest.approx(yarn.to_numpy(), abs=1)


def test_levels_are_followed_and_a_material_sold_as_it_is_adds_up():
    history = "item,2024-01,2024-02 / Shirt,10,20 / Weft,1,1 / Soap,3,4"
    reading = materials(history, f"{YARNS} / Shirt,Cloth,2 / Hat,Felt,1")
    assert as_dict(reading)[1] == {"Weft": [13, 25], "Warp": [8, 16], "Soap": [3, 4]}
    assert noted(reading, "not in the history", "Hat")
    assert noted(reading, "kept as they are", "Soap")


def test_unknown_months_spread_but_months_before_a_launch_do_not():
    history = "item,2024-01,2024-02,2024-03,2024-04 / A,1,NA,1,-5 / B,,,2,2"
    usage = "product,material,quantity / A,M,1 / B,M,10 / B,N,1"
    assert as_dict(materials(history, usage))[1] == {
        "M": [1, None, 21, 20],
        "N": [None, None, 2, 2],
    }


def test_a_product_and_its_variants_take_materials_at_their_own_location():
    keys = [("Cloth", "N"), ("Cloth | Red", "S"), ("Cloth | Blue", "S")]
    index = pd.MultiIndex.from_tuples(keys, names=["item", "location"])
    history = pd.DataFrame([[10, 10], [200, 60], [90, 40]], index, ["2024-02", "2024-03"])
    history.attrs[PARTIAL_MONTHS] = ["2024-03"]
    usage = pd.DataFrame({"product": ["Cloth"], "material": "Weft", "quantity": 0.6})
    table = apply_usage(history, usage).gross
    assert table.index.to_list() == [("Weft", "N"), ("Weft", "S")]
    assert table.loc["Weft", "S"].to_list() == pytest.approx([174, 60])
    assert table.attrs[PARTIAL_MONTHS] == ["2024-03"]


@pytest.mark.parametrize(
    ("usage", "message"),
    [
        (f"{YARNS} / Weft,Cloth,1", "circle"),
        (f"{YARNS} / Cloth,Dye,-1", "row 4"),
        (f"{YARNS} / Cloth,Dye,", "row 4"),
        ("product,material,quantity / Hat,Felt,1", "spell them alike"),
        ("product,material / Cloth,Weft", "no quantity column"),
    ],
)
def test_a_bad_usage_table_is_refused(usage, message):
    with pytest.raises(InputError, match=message):
        materials(CLOTH, usage)


def test_a_usage_file_and_a_demand_file_both_go_by_the_code():
    sales = b"Product,Product code,Date,Qty\nCloth,C1,2024-01-01,10\nCloth,C1,2024-01-08,20"
    usage = b"Product,Product code,Material,Qty\nCloth,C1,Weft,0.5"
    table = read_demand(sales, usage=usage, period="week").table
    assert table.loc["Weft"].to_list() == [5, 10]
    assert table.columns.name == "week"
