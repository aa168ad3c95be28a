"""Repeated item names."""

import numpy as np
import pandas as pd

from invmodels.core.item_codes import repeated_names


def test_repeated_names_are_those_that_a_plain_count_finds():
    random = np.random.default_rng(0)
    for _ in range(200):
        # Short names, and long ones that differ only in the middle.
        stems = ["".join(random.choice(list("aé "), random.integers(0, 4))) for _ in range(6)]
        frame = "x" * random.integers(0, 12)
        names = pd.Series([frame + stem + frame for stem in stems], dtype="str")
        names = pd.concat([names[1:3], names[3:]])
        assert set(repeated_names(names)) == {n for n in names if names.to_list().count(n) > 1}
