import pytest

from invmodels.core.lookalikes import lookalikes


@pytest.mark.parametrize(
    ("one", "other", "alike"),
    [
        ("BOLT-M8", "Bolt M8", True),
        ("A-007", "a7", True),
        ("Shirt", "Shirt | Red", True),
        ("Widget", "Wigdet", True),
        ("Widget", "Widgt", True),
        ("SKU-1O2", "SKU-102", True),
        ("P-1234", "P-1243", True),
        ("P-1001", "P-1002", False),
        ("A", "B", False),
        ("Bolt M8", "Bolt M6", False),
        ("DEAD", "Washer", False),
    ],
)
def test_a_misspelling_is_told_from_another_item(one, other, alike):
    assert lookalikes([one], ["Zebra", other]).tolist() == [1 if alike else -1]
    assert lookalikes([other], [one]).tolist() == [0 if alike else -1]
