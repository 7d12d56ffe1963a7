"""At most one offer for each of 100,000 customers, under a budget and quotas. It needs pandas."""

import numpy as np
import pandas as pd

import pyomo_vns

OFFERS = pd.DataFrame(
    {
        "offer": ["newsletter", "voucher", "upgrade", "call"],
        "lift": [0.01, 0.05, 0.08, 0.12],
        "cost": [0.05, 4.0, 9.5, 14.0],
    }
)


def candidates(customers, seed):
    """A row for each customer and offer. In practice the value comes from a model of the response."""
    rng = np.random.default_rng(seed)
    people = pd.DataFrame({"customer": np.arange(customers), "spend": rng.lognormal(5, 0.8, customers)})
    rows = people.merge(OFFERS, how="cross")
    return rows.assign(value=(rows.spend * rows.lift * rng.lognormal(0, 0.4, len(rows))).round(2))


limits = [
    "count per customer <= 1",
    "cost <= 250,000",
    "count per offer >= 5000",
    "count where offer is call <= 6000",
]
plan = pyomo_vns.allocate(candidates(100_000, seed=0), profit="value", limits=limits)
print(plan)
print("\nFor three new customers:")
print(plan.decide(candidates(3, seed=1)))
