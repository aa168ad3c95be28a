"""The one place that knows what day it is, so that a test can say."""

from datetime import date


def today() -> date:
    return date.today()
