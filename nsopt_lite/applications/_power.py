"""A day's electricity, scheduled by prices: a Lagrangian dual. The data are made up.

Power is in GW and prices are in euros per MWh, so sums of money are in thousands of euros.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Matrix, Vector, finite_vector
from ..plots import Picture, beside, curves
from ..plots._charts import stacked

DEMAND = (6, 5, 5, 5, 5, 6, 8, 10, 11, 11, 10, 10, 10, 10, 9, 9, 10, 12, 14, 14, 13, 11, 9, 7)
PLANTS = ("nuclear", "coal", "gas", "oil", "hydro")
CAPACITY = (5.5, 3, 3, 4, 2)  # GW
COST = (10, 30, 50, 90, 0)  # euros per MWh
WATER = 12  # GWh in the day


@dataclass(frozen=True, eq=False, repr=False)
class PowerMarket:
    """f(prices) = the plants' greatest profit at those prices, less the value of the demand.

    It is convex, and −f(prices) is a lower bound on the cost of every schedule that meets the
    demand. The last plant is the dam, which can make only `water` in the whole day.
    """

    demand: Vector  # in each period
    capacity: Vector
    cost: Vector
    water: float
    plants: tuple[str, ...] = PLANTS

    @property
    def hours(self) -> float:
        """The length of one period."""
        return 24 / len(self.demand)

    @property
    def x0(self) -> Vector:
        return np.full(len(self.demand), 40.0)

    def plan(self, prices: ArrayLike) -> Matrix:
        """What each plant (a row) makes in each period (a column), if it seeks only its profit."""
        prices = finite_vector(prices, "prices", len(self.demand))
        plan = self.capacity[:, None] * (prices > self.cost[:, None])
        water = self.water
        for period in np.argsort(-prices, kind="stable"):  # the dam sells in the dearest first
            plan[-1, period] = min(plan[-1, period], water / self.hours)
            water -= plan[-1, period] * self.hours
        return plan

    def cost_of(self, plan: Matrix) -> float:
        """What it costs to run the plants by that plan for the day."""
        return float(self.hours * self.cost @ np.sum(plan, axis=1))

    def __call__(self, prices: ArrayLike) -> tuple[float, Vector]:
        plan = self.plan(prices)
        surplus = self.hours * (plan.sum(axis=0) - self.demand)
        return float(surplus @ np.ravel(prices) - self.cost_of(plan)), surplus

    def picture(self, prices: ArrayLike, plan: ArrayLike, caption: str = "") -> Picture:
        """A schedule under the demand, beside the prices."""
        prices = finite_vector(prices, "prices", len(self.demand)).round(6)  # flat steps stay flat
        if np.shape(plan) != (shape := (len(self.plants), len(self.demand))):
            raise ValueError(f"plan must have the shape {shape}, but it has {np.shape(plan)}.")
        hours = np.repeat(np.linspace(0, 24, len(self.demand) + 1), 2)[1:-1]
        layers = dict(zip(self.plants, np.repeat(plan, 2, axis=1)))
        demand = {"demand": (hours, np.repeat(self.demand, 2))}
        schedule = stacked(hours, layers, demand, ("hour", "GW"))
        tariff = curves({"price": (hours, np.repeat(prices, 2))}, ("hour", "euros per MWh"))
        return beside(schedule, tariff, caption)


def power_market(periods: int = 24) -> PowerMarket:
    """Five plants, and a day of equal periods with a price for each. Two can be explored."""
    if periods not in (choices := (1, 2, 3, 4, 6, 8, 12, 24)):
        raise ValueError(f"periods must be one of {choices}, but it is {periods!r}.")
    demand = np.reshape(DEMAND, (int(periods), -1)).mean(axis=1)
    return PowerMarket(demand, np.array(CAPACITY, float), np.array(COST, float), WATER)
