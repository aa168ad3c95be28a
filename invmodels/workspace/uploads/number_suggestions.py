"""What a file and the planner's browser suggest for the number convention and the currency."""

from dataclasses import replace

from babel import Locale, UnknownLocaleError
from babel.numbers import get_currency_symbol, get_territory_currencies

from invmodels.core.conventions import PLAIN, Convention
from invmodels.files.reading import Reading
from invmodels.files.values.currencies import currency_in
from invmodels.workspace.workspace import Workspace


def settle_numbers(space: Workspace, reading: Reading, browser_locale: str) -> None:
    """Let a file that was just taken settle what has not been chosen."""
    convention = Convention.nearest(browser_locale)
    if reading.options.get("decimal") == "," and convention.decimal != ",":
        convention = Convention("id_ID")
    # Browsers everywhere are in English, and a history may be all whole numbers: wait for prices.
    if not space.number_locale and (convention != PLAIN or space.items is not None):
        space.number_locale = convention.locale
    if not space.labels.currency:
        cells = reading.raw.stack().dropna().astype("str")
        space.labels = replace(space.labels, currency=currency_in(reading.headers, cells))


def local_currency(browser_locale: str) -> str:
    """Return the sign of the currency of a browser's country, or "" if it names none."""
    try:
        locale = Locale.parse(browser_locale, sep="-")
    except (ValueError, UnknownLocaleError):
        return ""
    codes = get_territory_currencies(locale.territory or "")
    return get_currency_symbol(codes[0], locale) if codes else ""
