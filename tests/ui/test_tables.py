import json

from streamlit.testing.v1 import AppTest

from tests.support.apptest import run


def test_a_table_is_shown_in_the_planners_words():
    def script():
        import pandas as pd

        from invmodels.ui.widgets import tables, text

        table = {
            "order_quantity": [3154.7, 2570.2],
            "fill_rate": [0.999999, 1.0],
            "investment": [None, None],
            "status": ["ok", "no_demand"],
            "note": ["See `pack_size`.", ""],
        }
        tables.show_table(pd.DataFrame(table), text.Labels("kg"))

    shown = run(AppTest.from_function(script, default_timeout=60)).dataframe[0]
    assert shown.value.to_numpy().tolist() == [
        [3155, 0.9999, "OK", "See “Pack size”."],
        [2570, 1, "No demand", ""],
    ]
    columns = json.loads(shown.proto.columns)
    assert columns["order_quantity"]["label"] == "Order quantity (kg)"
    assert columns["fill_rate"]["type_config"] == {
        "type": "number",
        "format": "percent",
        "step": 1e-4,
    }
