"""One price for each kWh and each peak, where tiers or net metering make the price depend on how many there are.

The prices are slopes of the true bill, at the flows that the meter is expected to count over the year.
"""

import numpy as np

from dispatch.ahead.compiled.moves import Rates
from dispatch.ahead.compiled.terms import Plant, Steps
from models.bill import Readings, bill
from models.tariff import Tariff
from models.units import Floats

_CYCLES = 20
"""A slope is taken over this many times the battery's energy, which is about what it can move in a month."""
_RECENT_DAYS = 28


def has_margins(tariff: Tariff) -> bool:
    return bool(tariff.surcharges or tariff.net_metering) or any(len(each.tiers) > 1 for each in tariff.demand_charges)


def _without_battery(plant: Plant, steps: Steps) -> Floats:
    """The kWh at the meter in each step. Exports are negative."""
    bus = plant.dc_pv_kwp * steps["sun"] + plant.wind_count * steps["wind"] - plant.standby
    inverted = np.minimum(bus * plant.inverter_efficiency, plant.inverter_limit)
    return np.asarray((steps["load"] - plant.ac_pv_kwp * steps["sun"] - inverted) * steps["mains_up"])


class Margins:
    """Of one design. With `knows`, the rest of the year is known."""

    def __init__(self, tariff: Tariff, knows: bool) -> None:
        self._tariff, self._knows = tariff, knows
        # Each period has a balance of its own then, which the battery itself can soon turn from debt to credit.
        self._nets_by_period = tariff.net_metering is not None and len(np.unique(tariff.period)) > 1
        # With one period, cycles cancel within a month's balance. A battery can only carry one charge into the next.
        # A forecast of the balance is less sure than that, so a plan that guesses keeps the wider slope.
        self._cycles = 1 if knows and tariff.net_metering and not self._nets_by_period else _CYCLES
        self._counted: list[Floats] = []
        self._last_year: Floats | None = None

    def count(self, plant: Plant, year: Steps, month: slice, gains_kwh: Floats) -> None:
        """Note a month that has been planned, in which what is held changes by `gains_kwh`."""
        per_gain = np.where(gains_kwh > 0, 1 / (plant.round_trip * plant.charger_efficiency), plant.inverter_efficiency)
        self._counted.append(_without_battery(plant, year[month]) + gains_kwh * per_gain)
        if month.stop == len(year):
            self._counted, self._last_year = [], _without_battery(plant, year).astype(np.float32)

    def price(self, rates: Rates, plant: Plant, year: Steps, month: slice) -> None:
        """Set the prices for a month that is about to be planned."""
        guesses = not self._knows and self._last_year is None
        if month.start and not (guesses or self._nets_by_period):
            return
        net_kwh = np.zeros(len(year))
        net_kwh[: month.start] = np.concatenate([net_kwh[:0], *self._counted])
        if self._knows:
            net_kwh[month.start :] = _without_battery(plant, year[month.start :])
        elif self._last_year is not None:
            net_kwh[month.start :] = self._last_year[month.start :]
        elif month.start:
            recent = year[max(month.start - _RECENT_DAYS * int(plant.steps_per_day), 0) : month.start]
            net_kwh[month] = np.resize(_without_battery(plant, recent), month.stop - month.start)
        self._set(rates, plant, year, net_kwh)

    def _slopes(self, kwh: Floats, prices: Floats, peak_kw: Floats, more: Floats, less: Floats) -> Floats:
        """Of the energy charge, between so much `more` and `less` import in each bucket in turn, and then export."""
        changes = np.array([more, -less]).reshape(2, -1, 1) * np.eye(kwh.size)
        bought, sold = np.split(kwh + changes.reshape(2, -1, *kwh.shape), 2, axis=2)
        readings = Readings(bought, sold, np.broadcast_to(peak_kw, bought.shape), bought * prices[0], sold * prices[1])
        up, down = bill(self._tariff, readings).energy_charge.sum(axis=(-2, -1)).reshape(2, *kwh.shape)
        return np.asarray((up - down) / (more + less) * [[1], [-1]])

    def _set(self, rates: Rates, plant: Plant, year: Steps, net_kwh: Floats) -> None:
        tariff, bucket, count = self._tariff, year["bucket"], self._tariff.buckets
        imported, exported = np.maximum(net_kwh, 0.0), np.clip(-net_kwh, 0.0, plant.export_limit)
        lengths, peak_kw = np.maximum(np.bincount(bucket, minlength=count), 1), np.zeros(count)
        np.maximum.at(peak_kw, bucket, imported / tariff.step_hours)
        kwh = np.array([np.bincount(bucket, each, count) for each in (imported, exported)], dtype=float)
        prices = np.array([np.bincount(bucket, year[name], count) for name in ("buy", "sell")]) / lengths

        moved = np.full_like(kwh, max(plant.ceiling - plant.floor, 1e-3) * self._cycles)
        buy, sell = self._slopes(kwh, prices, peak_kw, moved, np.minimum(kwh, moved))
        if netting := tariff.net_metering:  # An export is a kWh less of import, and so has the same price.
            buy = np.where(kwh[0] >= kwh[1], buy, sell + netting.fee_per_kwh)
            sell = buy - netting.fee_per_kwh
            if self._nets_by_period and not self._knows:
                # A forecast cannot tell how far to move energy to a period that may end in credit. So a month with
                # such a period gets one price to buy and a lower one to sell, which makes the plan self-consume.
                least = self._slopes(kwh, prices, peak_kw, moved, 0 * moved)[1] + netting.fee_per_kwh
                can_export = plant.ac_pv_kwp + plant.dc_pv_kwp + plant.wind_count + plant.export_from_battery > 0
                unsure = np.isin(tariff.month, tariff.month[can_export & (least < 0.9 * np.maximum(buy, prices[0]))])
                buy = np.where(unsure, prices[0].mean(), buy)
                sell = np.where(unsure, netting.surplus_per_kwh - netting.fee_per_kwh, sell)
        rates.extra[:] = (np.array([buy, sell]) - prices).T

        for number, charge in enumerate(tariff.demand_charges):
            kw = peak_kw[list(charge.buckets)].max()
            price = next(tier.price for tier in charge.tiers if kw <= tier.up_to) if kw else charge.per_kw
            rates.peak_prices[number] = price / tariff.step_hours
