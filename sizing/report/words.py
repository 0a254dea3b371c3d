"""`summarise`, with every kind of result registered."""

from sizing.report import inspection, sizing_words  # noqa: F401
from sizing.report.summary import summarise

__all__ = ["summarise"]
