"""Units of measure, by their English and Indonesian names, and their sizes."""

import re
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from invmodels.core.arrays import Ints

COUNT = "pcs"

# Each kind under its usual unit, in which the sizes are given.
_KINDS: dict[str, dict[str, float]] = {
    COUNT: {
        "pc piece unit un each ea no nr number buah bh biji butir": 1,
        "dozen doz dz lusin lsn": 12,
        "kodi": 20,
        "gross gros": 144,
    },
    "kg": {
        "mg milligram miligram": 1e-6,
        "g gr gm grm gram gramme": 1e-3,
        "ons hg": 0.1,
        "kg kilo kilogram kilogramme": 1,
        "kuintal kwintal quintal": 100,
        "t mt ton tonne metricton": 1000,
        "oz ounce": 0.028349523125,
        "lb pound": 0.45359237,
    },
    "m": {
        "mm millimetre millimeter milimeter": 1e-3,
        "cm centimetre centimeter sentimeter senti": 0.01,
        "m mtr metre meter": 1,
        "km kilometre kilometer": 1000,
        "in inch inche inci": 0.0254,
        "ft foot feet kaki": 0.3048,
        "yd yrd yard": 0.9144,
    },
    "l": {
        "ml cc millilitre milliliter mililiter": 1e-3,
        "cl centilitre centiliter": 0.01,
        "l lt ltr litre liter": 1,
        "hl hectolitre hectoliter": 100,
        "gal gallon": 3.785411784,
        "m3 cbm cubicmetre cubicmeter meterkubik kubik": 1000,
    },
    "m2": {
        "cm2 sqcm squarecentimetre squarecentimeter": 1e-4,
        "m2 sqm squaremetre squaremeter meterpersegi": 1,
        "ft2 sqft squarefoot squarefeet": 0.09290304,
        "yd2 sqyd squareyard": 0.83612736,
    },
}
# These have no fixed size, so each is a kind of its own.
_OTHERS = (
    "sheet lembar lbr",
    "roll rol gulung",
    "box boxe bx dus kotak boks",
    "carton ctn karton",
    "pack pk pkt packet pak",
    "sack sak zak karung",
    "bottle btl botol",
    "pair pasang psg",
    "cone kones",
)
_SMALL = 0.01  # of the usual unit: a recipe's gram or centimetre, in which few count their stock


class Measure(NamedTuple):
    """So much (`size`) of the unit `kind`. A unit that is not known is 1 of itself."""

    kind: str
    size: float

    @property
    def is_standard(self) -> bool:
        return self.kind in _KINDS

    @property
    def is_divisible(self) -> bool:
        """Whether it is weighed or measured, and so can be ordered in fractions."""
        return self.is_standard and self.kind != COUNT

    @property
    def is_known(self) -> bool:
        return self.kind in _MEASURES

    @property
    def is_seldom_stocked(self) -> bool:
        return self.size <= _SMALL or (self.kind == COUNT and self.size > 1)


_MEASURES = {
    name: Measure(kind, size)
    for kind, sizes in _KINDS.items()
    for names, size in sizes.items()
    for name in names.split()
} | {name: Measure(names.split()[0], 1) for names in _OTHERS for name in names.split()}


@cache
def measure_of(unit: str) -> Measure:
    """Read a unit as it is written: "Kg", "yards", "m²" or "Pc(s)". A blank has the kind ""."""
    name = re.sub(r"\(s\)|[\W_]", "", unit.lower().translate({0xB2: "2", 0xB3: "3"}))
    singular = name.removesuffix("s") if len(name) > 2 else name
    return _MEASURES.get(name) or _MEASURES.get(singular) or Measure(singular, 1)


def unit_codes(units: pd.Series) -> Ints:
    """Number some units, so that all spellings of one have one number. A blank is −1."""
    which, written = pd.factorize(units)
    measures = [*map(measure_of, written)]
    return np.array([measures.index(one) if one.kind else -1 for one in measures], np.intp)[which]
