"""Small models of the kinds that courses and planners write, in whole or in fractional units."""

import numpy as np
import pyomo.environ as pyo


def _model(rng, whole):
    """A model with a list of rows, and makers of its amounts and its numbers."""
    model = pyo.ConcreteModel()
    model.rows = pyo.ConstraintList()
    vars(model)["units"] = pyo.NonNegativeIntegers if whole else pyo.NonNegativeReals  # not as a component

    def draw(least, most, *shape):
        numbers = rng.integers(least, most, shape) if whole else rng.uniform(least, most, shape).round(2)
        return numbers.tolist()

    return model, draw


def _finish(model, goal, rows, sense=pyo.minimize):
    for row in rows:
        model.rows.add(row)
    model.goal = pyo.Objective(expr=goal, sense=sense)
    return model


def _dot(numbers, variables):
    return sum(number * variable for number, variable in zip(numbers, variables, strict=True))


def lot_sizing(m, draw, rng):
    weeks, big = range(rng.integers(8, 25)), rng.choice([1e4, 1e6, 1e9]).item()
    need, setup, hold = draw(0, 100, len(weeks)), draw(50, 400, len(weeks)), draw(1, 4, len(weeks))
    m.on, m.make, m.stock = pyo.Var(weeks, domain=pyo.Binary), *(pyo.Var(weeks, domain=m.units) for _ in "ab")
    rows = [m.make[t] <= big * m.on[t] for t in weeks]
    rows += [(m.stock[t - 1] if t else 0) + m.make[t] - m.stock[t] == need[t] for t in weeks]
    return _finish(m, _dot(setup, m.on.values()) + _dot(hold, m.stock.values()), rows)


def scenarios(m, draw, rng):
    cases, price, space = range(rng.choice([20, 100, 400])), draw(2, 9, 3), draw(2, 5, 3)
    m.stock, m.sold = pyo.Var(range(3), domain=m.units), pyo.Var(range(3), cases, domain=m.units)
    want = draw(5, 120, 3, len(cases))
    rows = [row for p, s in m.sold for row in (m.sold[p, s] <= m.stock[p], m.sold[p, s] <= want[p][s])]
    return _finish(
        m,
        sum(price[p] * m.sold[p, s] for p, s in m.sold),
        [*rows, _dot(space, m.stock.values()) <= 420],
        pyo.maximize,
    )


def product_mix(m, draw, rng):
    n, big = int(rng.integers(4, 20)), rng.choice([1e3, 1e6, 1e9]).item()
    m.make, m.on = pyo.Var(range(n), domain=m.units), pyo.Var(range(n), domain=pyo.Binary)
    rows = [
        _dot(uses, m.make.values()) <= limit
        for uses, limit in zip(draw(1, 30, 4, n), draw(2000, 9000, 4), strict=True)
    ]
    rows += [m.make[j] <= big * m.on[j] for j in range(n)]
    return _finish(
        m, _dot(draw(10, 90, n), m.make.values()) - _dot(draw(100, 900, n), m.on.values()), rows, pyo.maximize
    )


def depots(m, draw, rng):
    sites, towns = range(rng.integers(4, 12)), range(rng.integers(8, 30))
    m.open, m.ship = pyo.Var(sites, domain=pyo.Binary), pyo.Var(sites, towns, domain=m.units)
    need, cost = draw(5, 60, len(towns)), draw(1, 40, len(sites), len(towns))
    rows = [sum(m.ship[:, j]) >= need[j] for j in towns]
    rows += [sum(m.ship[i, :]) <= round(sum(need) / 2) * m.open[i] for i in sites]
    return _finish(
        m,
        _dot(draw(300, 1500, len(sites)), m.open.values())
        + sum(cost[i][j] * m.ship[i, j] for i, j in m.ship),
        rows,
    )


def shifts(m, draw, rng):
    hours = int(rng.choice([7, 24, 48]))
    m.start, need, length = (
        pyo.Var(range(hours), domain=pyo.NonNegativeIntegers),
        draw(5, 60, hours),
        5 if hours < 9 else 8,
    )
    rows = [sum(m.start[(t - k) % hours] for k in range(length)) >= need[t] for t in range(hours)]
    return _finish(m, _dot(draw(80, 120, hours), m.start.values()), rows)


def diet(m, draw, rng):
    n = int(rng.integers(8, 40))
    m.eat, m.used = pyo.Var(range(n), domain=m.units, bounds=(0, 10)), pyo.Var(range(n), domain=pyo.Binary)
    rows = [pyo.inequality(400, _dot(parts, m.eat.values()), 900) for parts in draw(0, 60, 5, n)]
    rows += [*(m.eat[j] <= 10 * m.used[j] for j in range(n)), sum(m.used.values()) <= 5]
    return _finish(m, _dot(draw(1, 20, n), m.eat.values()), rows)


def assignment(m, draw, rng):
    people, jobs = range(rng.integers(3, 7)), range(rng.integers(10, 30))
    m.x, hours, cost = (
        pyo.Var(people, jobs, domain=pyo.Binary),
        *(draw(5, 25, len(people), len(jobs)) for _ in "ab"),
    )
    rows = [sum(m.x[:, j]) == 1 for j in jobs] + [
        _dot(hours[i], m.x[i, :]) <= 14 * len(jobs) // len(people) for i in people
    ]
    return _finish(m, sum(cost[i][j] * m.x[i, j] for i, j in m.x), rows)


def makespan(m, draw, rng):
    machines, jobs = range(rng.integers(2, 5)), range(rng.integers(8, 22))
    m.x, m.end, hours = (
        pyo.Var(machines, jobs, domain=pyo.Binary),
        pyo.Var(domain=m.units),
        draw(5, 90, len(machines), len(jobs)),
    )
    return _finish(
        m, m.end, [sum(m.x[:, j]) == 1 for j in jobs] + [_dot(hours[i], m.x[i, :]) <= m.end for i in machines]
    )


def sequencing(m, draw, rng):
    jobs, big = range(rng.integers(4, 7)), rng.choice([1e3, 1e6]).item()
    pairs, hours = [(i, j) for i in jobs for j in jobs if i < j], draw(2, 20, len(jobs))
    m.start, m.first = pyo.Var(jobs, domain=m.units), pyo.Var(pairs, domain=pyo.Binary)
    rows = [m.start[i] + hours[i] <= m.start[j] + big * (1 - m.first[i, j]) for i, j in pairs]
    rows += [m.start[j] + hours[j] <= m.start[i] + big * m.first[i, j] for i, j in pairs]
    rows += [m.start[j] >= release for j, release in enumerate(draw(0, 20, len(jobs)))]
    return _finish(m, _dot(draw(1, 9, len(jobs)), m.start.values()), rows)


def cutting(m, draw, rng):
    kinds, n = int(rng.integers(4, 10)), int(rng.integers(15, 60))
    m.rolls, patterns = (
        pyo.Var(range(n), domain=pyo.NonNegativeIntegers),
        rng.integers(0, 4, (kinds, n)).tolist(),
    )
    rows = [
        _dot(pattern, m.rolls.values()) >= need
        for pattern, need in zip(patterns, draw(20, 400, kinds), strict=True)
    ]
    return _finish(m, _dot(draw(90, 110, n), m.rolls.values()), rows)


def nearest(m, draw, rng):
    n = int(rng.integers(10, 30))
    m.x, m.off, amounts = pyo.Var(range(n), domain=pyo.Binary), pyo.Var(domain=m.units), draw(20, 900, n)
    miss = _dot(amounts, m.x.values()) - draw(1000, 4000)
    return _finish(m, m.off, [miss <= m.off, -miss <= m.off])


def power(m, draw, rng):
    plants, hours = range(rng.integers(3, 7)), range(rng.integers(6, 18))
    m.on, m.out = pyo.Var(plants, hours, domain=pyo.Binary), pyo.Var(plants, hours, domain=m.units)
    m.begun, most, price = (
        pyo.Var(plants, hours, domain=pyo.Binary),
        draw(100, 300, len(plants)),
        draw(10, 40, len(plants)),
    )
    rows = [sum(m.out[:, t]) >= need for t, need in enumerate(draw(80, 100 * len(plants) - 10, len(hours)))]
    for i, t in m.on:
        rows += [m.out[i, t] <= most[i] * m.on[i, t], m.out[i, t] >= 40 * m.on[i, t]]
        rows.append(m.begun[i, t] >= m.on[i, t] - (m.on[i, t - 1] if t else 0))
    return _finish(
        m, sum(price[i] * m.out[i, t] + 200 * m.on[i, t] + 700 * m.begun[i, t] for i, t in m.on), rows
    )


KINDS = [
    lot_sizing,
    scenarios,
    product_mix,
    depots,
    shifts,
    diet,
    assignment,
    makespan,
    sequencing,
    cutting,
    nearest,
    power,
]


def make(kind, seed: int):
    """Even seeds are in whole units."""
    rng = np.random.default_rng(seed)
    return kind(*_model(rng, seed % 2 == 0), rng)
