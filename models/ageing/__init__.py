"""Ageing models by name. A new model is one file and one line here."""

from collections.abc import Callable
from typing import Any, NamedTuple

from models.ageing.datasheet import datasheet
from models.ageing.fixed_life import FixedLife
from models.ageing.groot_2014 import Law
from models.ageing.groot_2014_hourly import Groot2014Hourly
from models.ageing.groot_2014_yearly import Groot2014Yearly
from models.ageing.groot_2015 import Groot2015
from models.ageing.interface import AgeingModel
from models.ageing.naumann_lfp import NaumannLfp
from models.ageing.perez_2017 import perez_2017
from models.ageing.schmalstieg_nmc import SchmalstiegNmc
from models.ageing.wang_2011 import Wang2011
from models.ageing.wikner_2018 import wikner_2018
from models.ageing.xu_lmo import xu_lmo


class Maker(NamedTuple):
    parameters: Callable[..., Any]
    """Its arguments, with their bounds and defaults, are what a user may override. It may raise ValueError."""
    wrap: Callable[[Any], AgeingModel] = lambda model: model
    """For a model that shares its parameters with another."""

    def __call__(self, **parameters: Any) -> AgeingModel:
        return self.wrap(self.parameters(**parameters))


MODELS = {
    "naumann-lfp": Maker(NaumannLfp),
    "schmalstieg-nmc": Maker(SchmalstiegNmc),
    "xu-lmo": Maker(xu_lmo),
    "datasheet": Maker(datasheet),
    "wang-2011": Maker(Wang2011),
    "groot-2014-hourly": Maker(Law, Groot2014Hourly),
    "groot-2014-yearly": Maker(Law, Groot2014Yearly),
    "groot-2015": Maker(Groot2015),
    "perez-2017": Maker(perez_2017),
    "wikner-2018": Maker(wikner_2018),
    "fixed-life": Maker(FixedLife),
}
