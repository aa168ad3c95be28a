"""The one place where a plan learns what day it is, so that a test can say."""

from datetime import date


def today() -> date:
    return date.today()
