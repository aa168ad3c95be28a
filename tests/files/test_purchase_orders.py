import io
import zipfile

import pandas as pd

from invmodels.core.wording import Labels
from invmodels.files.export.purchase_orders import purchase_orders, zipped


def test_each_supplier_gets_a_file_of_its_own_lines_with_a_total():
    lines = pd.DataFrame(
        {
            "item": ["=1+1", "b | North", "c", "d", "e"],
            "supplier": ["../A", "../A", "a", "", "Idle"],
            "order_now": [2, 3, 4, 5, 0],
            "order_value": [20, 30, 40, 50, 0],
        }
    )
    archive = zipfile.ZipFile(io.BytesIO(zipped(purchase_orders(lines, Labels("", "$"), "D"))))
    assert archive.namelist() == ["order-D-A.xlsx", "order-D-No-supplier.xlsx", "order-D-a-2.xlsx"]
    sheet = pd.read_excel(archive.open("order-D-A.xlsx"), engine="calamine")
    assert sheet["Item"].to_list() == ["=1+1", "b", "Total"]
    assert sheet["Location"][1] == "North"
    assert sheet["Order value ($)"].to_list() == [20, 30, 50]
