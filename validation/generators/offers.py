"""Marketing campaigns: at most one offer a customer, under a budget, channel capacities and quotas."""

import numpy as np
from scipy import sparse

from pyomo_vns import Problem

KINDS = 10


def candidates(customers: int, seed: int, first: int = 0) -> dict[str, np.ndarray]:
    """The columns of a table with a row for each customer and kind of offer, in a random order."""
    rng, n = np.random.default_rng(seed), customers * KINDS
    customer, kind = np.divmod(rng.permutation(n), KINDS)
    response = rng.beta(2, 12, customers)[customer] * (1 + kind / 4) * rng.lognormal(0, 0.3, n)
    return {
        "customer": customer + first,
        "kind": kind.astype(np.int8),
        "channel": (kind % 3).astype(np.int8),
        "value": np.round(response * rng.lognormal(8, 0.5, customers)[customer]),
        "cost": np.round(40 + response * 300 * (1 + kind)),
        "minutes": rng.integers(2, 15, n, np.int8),
    }


def _levels(customers: int) -> list[int]:
    """The budget is three tenths of the mean cost for each customer."""
    return [round(share * customers) for share in (191, 1.1, 0.02, 0.09)]


def limits(customers: int) -> list[str]:
    texts = "cost <=", "minutes per channel <=", "count per kind >=", "count per kind <="
    return [
        "count per customer <= 1",
        *(f"{text} {level}" for text, level in zip(texts, _levels(customers), strict=True)),
    ]


def campaign(customers: int, seed: int = 1) -> Problem:
    """The same as arrays, with the rows shuffled too."""
    return _as_problem(candidates(customers, seed), seed, f"offers-{customers}")


def tied(customers: int, segments: int, seed: int = 1) -> Problem:
    """All customers of a segment are alike, and the numbers are round."""
    table, usual = candidates(customers, seed), candidates(segments, seed)
    place = np.argsort(usual["customer"] * KINDS + usual["kind"])[
        table["customer"] % segments * KINDS + table["kind"]
    ]
    table |= {
        "value": usual["value"][place].round(-2),
        "cost": usual["cost"][place].round(-1),
        "minutes": usual["minutes"][place],
    }
    return _as_problem(table, seed, f"offers-{customers}-in-{segments}-segments")


def _as_problem(table: dict[str, np.ndarray], seed: int, name: str) -> Problem:
    customers = len(table["kind"]) // KINDS
    budget, minutes, least, most = _levels(customers)
    items, m = np.arange(len(table["kind"]), dtype=np.int32), customers + 4 + KINDS
    place = np.random.default_rng(seed).permutation(m).astype(np.int32)
    rows = [
        table["customer"],
        np.full(len(items), customers),
        customers + 1 + table["channel"].astype(int),
        customers + 4 + table["kind"].astype(int),
    ]
    entries = np.concatenate([np.ones(len(items)), table["cost"], table["minutes"], np.ones(len(items))])
    weights = sparse.coo_array(
        (entries, (place[np.concatenate(rows)], np.tile(items, 4))), (m, len(items))
    ).tocsr()
    capacities, demands = np.empty(m), np.full(m, -np.inf)
    capacities[place], demands[place[-KINDS:]] = (
        np.repeat([1, budget, minutes, most], [customers, 1, 3, KINDS]),
        least,
    )
    return Problem(table["value"], weights, capacities, demands=demands, name=name)
