"""`summarise`, with every kind of result registered."""

from sizing.report import ageing, car_life, car_plan, inspection, marquino, sizing_words, trips, uncertainty  # noqa: F401
from sizing.report.summary import summarise

__all__ = ["summarise"]
