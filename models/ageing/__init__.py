"""Ageing models by name. A new model is one file and one line here."""

from collections.abc import Callable

from models.ageing.fixed_life import FixedLife
from models.ageing.interface import AgeingModel
from models.ageing.naumann_lfp import NaumannLfp

MODELS: dict[str, Callable[..., AgeingModel]] = {
    "naumann-lfp": NaumannLfp,
    "fixed-life": FixedLife,
}
