"""The ageing models are listed here by name. A new model is one file and one line here."""

from collections.abc import Callable
from typing import Any, NamedTuple

from models.ageing import stretching
from models.ageing.calibrated import Calibrated, checked
from models.ageing.datasheet import datasheet
from models.ageing.fixed_life import FixedLife
from models.ageing.gasper_lfp import GasperLfp
from models.ageing.gasper_nmc import GasperNmc
from models.ageing.groot_2014 import Law
from models.ageing.groot_2014_hourly import Groot2014Hourly
from models.ageing.groot_2014_yearly import Groot2014Yearly
from models.ageing.groot_2015 import Groot2015
from models.ageing.interface import AgeingModel
from models.ageing.naumann_lfp import NaumannLfp
from models.ageing.perez_2017 import perez_2017
from models.ageing.schmalstieg_nmc import SchmalstiegNmc
from models.ageing.stretching import Stretch, scaling
from models.ageing.wang_2011 import Wang2011
from models.ageing.wikner_2018 import wikner_2018
from models.ageing.xu_lmo import xu_lmo


class Maker(NamedTuple):
    """The way to build one ageing model from its parameters, and to stretch its life."""

    parameters: Callable[..., Any]
    """Its arguments, with their bounds and defaults, are what a user may override. It may raise ValueError."""
    stretch: Stretch
    wrap: Callable[[Any], AgeingModel] = lambda model: model
    """This is for a model that shares its parameters with another, or checks them together."""
    in_default_futures: bool = True
    """If this is true, it joins the futures of a battery of its chemistry unasked."""

    def __call__(self, **parameters: Any) -> AgeingModel:
        return self.wrap(self.parameters(**parameters))


MODELS = {
    "naumann-lfp": Maker(NaumannLfp, stretching.naumann),
    "schmalstieg-nmc": Maker(SchmalstiegNmc, stretching.schmalstieg),
    "xu-lmo": Maker(xu_lmo, stretching.xu),
    "datasheet": Maker(datasheet, stretching.datasheet),
    "wang-2011": Maker(Wang2011, scaling(ah_per_cycle=-1)),
    "groot-2014-hourly": Maker(Law, stretching.groot_2014, Groot2014Hourly),
    "groot-2014-yearly": Maker(Law, stretching.groot_2014, Groot2014Yearly),
    "groot-2015": Maker(Groot2015, scaling(a_kah=1, d_kah=1)),
    "perez-2017": Maker(perez_2017, scaling(rated_cycles=1)),
    "wikner-2018": Maker(wikner_2018, stretching.wikner),
    "fixed-life": Maker(FixedLife, scaling(cycle_life=1)),
    "gasper-lfp": Maker(GasperLfp, stretching.gasper_lfp, in_default_futures=False),
    "gasper-nmc": Maker(GasperNmc, stretching.gasper_nmc, in_default_futures=False),
}

CALIBRATED = "calibrated"
MAKERS = MODELS | {CALIBRATED: Maker(Calibrated, stretching.calibrated, checked, in_default_futures=False)}
"""An `ageing` table may name any of these.

The calibrated law says nothing until it is fitted, so it is never compared.
"""
