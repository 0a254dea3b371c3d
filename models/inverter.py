"""The inverter-charger between the DC bus and the AC side."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Inverter:
    """Both ratings are on the AC side. The default converts without loss or limit."""

    kw: float = math.inf
    efficiency: float = 1.0
    charger_kw: float = math.inf
    charger_efficiency: float = 1.0
