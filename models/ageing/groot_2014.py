"""What the hourly and the yearly form of Groot's (2014) law share: the loss of a 2.32 Ah LFP cell in one EFC.

    K     = K_TI K_SOC
    K_TI  = k1 + k2 T + k3 I + k4 T^2 + k5 T I + k6 I^2, and at least 0      T in Celsius, I in amperes
    K_SOC = low e^(-low_rate s) + high e^(high_rate s) + floor

K_SOC is averaged over the SOC that a step sweeps, so it does not depend on the step. The cell was cycled at
23.5 to 53 C. There is no calendar term.
"""

from collections.abc import Iterator
from typing import Annotated, NamedTuple

from annotated_types import Ge, Le

from models.ageing.interface import About, EndOfLife, Factor, Step, Tested, Usage
from models.elementwise import Value, exp, formula, maximum

CELL_AH = 2.32
K = Annotated[float, Ge(-0.01), Le(0.01)]
Rate = Annotated[float, Ge(0.01), Le(50)]


class Law(NamedTuple):
    """The defaults are for the loss of lithium, which sets SOH."""

    end_of_life_soh: EndOfLife = 0.8
    k1: K = 3.40e-5
    k2: K = -3.31e-7
    k3: K = -2.53e-5
    k4: K = -3.45e-9
    k5: K = 9.85e-7
    k6: K = 2.06e-6
    low: Factor = 10.8
    low_rate: Rate = 14.7
    high: Factor = 1.35e-3
    high_rate: Rate = 6.37
    floor: Factor = 0.141


# The powers of ten in k1 and k3 are inferred: the copy at hand prints e-3, and no table confirms these.
ANODE = Law(0.8, 4.78e-5, -3.14e-6, -1.55e-5, 5.58e-8, 8.65e-7, 4.86e-7, 17.4, 20.7, 0.0, 1.0, 0.206)


def heat_seems_to_help(usage: Usage) -> Iterator[str]:
    """Warn where Groot's laws give a longer life for more heat."""
    if usage.mean_c_rate < 0.5:
        yield (
            "Well below 1C, where solar batteries work, all three Groot models say that heat lengthens life. "
            "That is an artefact of the fit."
        )


ABOUT = About("LFP", "2.32 Ah", "Groot (2014)", Tested(cycling_c=(23.5, 53)), heat_seems_to_help)


@formula
def k_ti(law: Law, temperature_c: Value, current_a: Value) -> Value:
    """Return K_TI, the factor for temperature and current."""
    t = temperature_c
    i = current_a
    return maximum((law.k1 + t * (law.k2 + law.k4 * t)) + i * ((law.k3 + law.k5 * t) + law.k6 * i), 0.0)


@formula
def k_soc_integral(law: Law, soc: Value) -> Value:
    """Return the integral of K_SOC over SOC."""
    falling = law.low / law.low_rate * exp(-law.low_rate * soc)
    return law.high / law.high_rate * exp(law.high_rate * soc) - falling + law.floor * soc


class Swept(NamedTuple):
    """The factors of the law over one step."""

    efc: Value
    k_ti: Value
    k_soc_efc: Value
    """The mean K_SOC times the EFC."""
    integral: Value
    """This is the integral at the step's end. It is kept so that the next step need not compute it again."""


@formula
def sweep(law: Law, integral_before: Value, step: Step) -> Swept:
    """Work out the factors of the law over one step."""
    moved = abs(step.soc_to - step.soc_from) * step.soh
    integral = k_soc_integral(law, step.soc_to)
    by_current = k_ti(law, step.temperature_c, moved * (CELL_AH / step.hours))
    return Swept(0.5 * moved, by_current, 0.5 * abs(integral - integral_before) * step.soh, integral)
