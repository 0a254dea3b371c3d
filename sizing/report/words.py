"""`summarise`, with every kind of result registered."""

from sizing.report import ageing, inspection, marquino, sizing_words  # noqa: F401
from sizing.report.summary import summarise

__all__ = ["summarise"]
