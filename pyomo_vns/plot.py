"""Plots, with the `plot` extra. Each function draws on `ax`, or on a new figure, and returns the figure."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .errors import missing_extra
from .front import Front
from .io.printing import number
from .problem import resource_count
from .result import Result
from .sweep import Sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["plot_front", "plot_gaps", "plot_history", "plot_resources", "plot_sweep"]

BARS_PER_INCH = 5.5
MAX_LINES = 2000  # of parallel coordinates
_BLUE = "#0072b2"
_ORANGE = "#d55e00"


def new_figure(width: float, height: float) -> "Figure":
    """A figure apart from pyplot, so that no window or global state is involved."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise missing_extra("plot", "Plotting") from None
    return Figure(figsize=(width, height), layout="constrained")


def plot_history(result: Result, ax: "Axes | None" = None) -> "Figure":
    """Draw the incumbent and the bound over time.

    Parameters
    ----------
    result
        The result of a solve.
    ax
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.figure.Figure
        The figure of the axes.

    Raises
    ------
    ImportError
        If matplotlib, which is the extra "plot", is not installed.

    Examples
    --------
    >>> import pyomo_vns
    >>> figure = plot_history(pyomo_vns.solve(pyomo_vns.generate(n=30, m=3)))
    >>> figure.savefig("history.png")
    """
    ax = ax or new_figure(6, 4).subplots()
    times = [point.time for point in result.history]
    objectives = [math.nan if point.objective is None else point.objective for point in result.history]
    bounds = [point.bound if math.isfinite(point.bound) else math.nan for point in result.history]
    ax.step(times, bounds, where="post", color=_ORANGE, label="bound")
    ax.step(times, objectives, where="post", color=_BLUE, marker=".", label="incumbent")
    if (
        result.objective is not None
        and result.bound is not None
        and 0 < abs(result.objective - result.bound) < math.inf
    ):
        # The first greedy solution is so far off that it would flatten the rest.
        low, high = sorted((result.objective, result.bound))
        bottom, top = ax.get_ylim()
        ax.set_ylim(max(bottom, low - 2 * (high - low)), min(top, high + 2 * (high - low)))
    ax.set(xscale="log" if times else "linear", xlabel="seconds", ylabel="objective")
    ax.set_title(f"{result.problem.name or 'Search'}: {result.status}", parse_math=False)
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.legend()
    return _figure_of(ax)


def plot_resources(result: Result, ax: "Axes | None" = None) -> "Figure":
    """Draw the share of each limit that the solution uses. Of many rows, the tightest are shown.

    Parameters
    ----------
    result
        The result of a solve.
    ax
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.figure.Figure
        The figure of the axes.

    Raises
    ------
    ImportError
        If matplotlib, which is the extra "plot", is not installed.

    Examples
    --------
    >>> import pyomo_vns
    >>> figure = plot_resources(pyomo_vns.solve(pyomo_vns.generate(n=30, m=3)))
    >>> figure.savefig("resources.png")
    """
    ax = ax or new_figure(6, 4).subplots()
    shares = {}
    for place, (name, load, demand, capacity, binding) in enumerate(
        result.resources[: resource_count(result.problem)]
    ):
        if 0 < capacity < math.inf:
            shares[place] = name, 100 * load / capacity, binding
        elif demand > 0:
            shares[place] = f"{name} (minimum)", 100 * load / demand, binding
    most = max(3, int(ax.bbox.height / ax.figure.dpi * BARS_PER_INCH))
    shown = [
        shares[place]
        for place in sorted(sorted(shares, key=lambda place: abs(shares[place][1] - 100))[:most])
    ]
    for binding, colour, label in ((True, _ORANGE, "binding"), (False, _BLUE, "not binding")):
        if places := [place for place, bar in enumerate(shown) if bar[2] == binding]:
            bars = ax.barh(places, [shown[place][1] for place in places], color=colour, label=label)
            ax.bar_label(bars, fmt="%.1f", label_type="center", color="white", fontsize="x-small")
    ax.axvline(100, color="black", linewidth=0.8)
    names = [name if len(name) <= 30 else f"{name[:15]}…{name[-12:]}" for name, *_ in shown]
    ax.set_yticks(range(len(shown)), names, fontsize="small", parse_math=False)
    ax.invert_yaxis()
    ax.set_xlabel("use, % of the limit")
    ax.set_title(
        "Resources" if len(shown) == len(shares) else f"Tightest {len(shown)} of {len(shares)}", loc="left"
    )
    if shown:
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, fontsize="small")
    else:
        note = "no solution" if result.x is None else "no row has a limit above 0"
        ax.text(0.5, 0.5, note, transform=ax.transAxes, ha="center", backgroundcolor="white")
    return _figure_of(ax)


def plot_sweep(results: Sweep, ax: "Axes | None" = None) -> "Figure":
    """Draw the objective against the limit, and the bound where it is not proven.

    Parameters
    ----------
    results
        What `sweep` has returned.
    ax
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.figure.Figure
        The figure of the axes.

    Raises
    ------
    ImportError
        If matplotlib, which is the extra "plot", is not installed.

    Examples
    --------
    >>> import pyomo_vns
    >>> figure = plot_sweep(pyomo_vns.sweep(pyomo_vns.generate(n=30, m=3), 0, [4000, 8000]))
    >>> figure.savefig("sweep.png")
    """
    ax = ax or new_figure(6, 4).subplots()
    points = sorted(zip(results.capacities, results, strict=True), key=lambda point: point[0])
    solved = [
        (capacity, result.objective, result.bound) for capacity, result in points if result.x is not None
    ]
    capacities, objectives, bounds = zip(*solved, strict=True) if solved else ((), (), ())
    if bounds != objectives:
        ax.plot(capacities, bounds, color=_ORANGE, linestyle="--", label="bound")
    ax.plot(capacities, objectives, color=_BLUE, marker="o", label="objective")
    if failed := [capacity for capacity, result in points if result.x is None]:
        ax.plot(failed, [0.03] * len(failed), "kx", transform=ax.get_xaxis_transform(), label="no solution")
    ax.set_xlabel(results.resource, parse_math=False)
    ax.set(ylabel="objective", title="Objective against the limit")
    ax.ticklabel_format(useOffset=False)
    ax.grid(alpha=0.3)
    ax.legend()
    return _figure_of(ax)


def plot_front(front: Front, ax: "Axes | None" = None) -> "Figure":
    """Draw a front: two objectives as a scatter, and more as parallel coordinates with the best on top.

    Parameters
    ----------
    front
        What `pareto` has returned.
    ax
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.figure.Figure
        The figure of the axes.

    Raises
    ------
    ImportError
        If matplotlib, which is the extra "plot", is not installed.

    Examples
    --------
    >>> import pyomo_vns
    >>> problem = pyomo_vns.generate(n=20, m=2)
    >>> figure = plot_front(pyomo_vns.pareto(problem, [problem.profits, problem.profits[::-1]]))
    >>> figure.savefig("front.png")
    """
    ax = ax or new_figure(6, 4).subplots()
    values = front.values
    labels = [f"{name} ({sense})" for name, sense in zip(front.names, front.senses, strict=True)]
    ax.set_title(f"{len(front)} plans, {'proven' if front.complete else 'not proven'} to be the whole front")
    ax.grid(alpha=0.3)
    if len(labels) == 2:
        ax.scatter(values[:, 0], values[:, 1], s=20 if len(front) < 100 else 5, color=_BLUE)
        ax.set_xlabel(labels[0], parse_math=False)
        ax.set_ylabel(labels[1], parse_math=False)
        ax.ticklabel_format(useOffset=False)
        return _figure_of(ax)
    ax.set_xticks(range(len(labels)), labels, parse_math=False)
    ax.set(yticks=[0, 1], yticklabels=["worst", "best"], ylim=(-0.1, 1.1))
    if len(front):
        ends = np.array([values.min(axis=0), values.max(axis=0)])
        worst, best = np.where(np.array(front.senses) == "max", ends, ends[::-1])
        heights = 1 - (best - values) / np.where(best == worst, 1, best - worst)
        lines = heights[:: 1 + len(front) // MAX_LINES]
        ax.plot(lines.T, color=_BLUE, linewidth=0.8, alpha=float(np.clip(30 / len(lines), 0.03, 1)))
        for place, (low, high) in enumerate(zip(worst, best, strict=True)):
            ax.text(place, -0.02, number(low), ha="center", va="top", fontsize="small")
            ax.text(place, 1.02, number(high), ha="center", va="bottom", fontsize="small")
    return _figure_of(ax)


def plot_gaps(gaps: Mapping[str, Sequence[float]], ax: "Axes | None" = None) -> "Figure":
    """Draw a box for the gaps of each group of runs.

    Parameters
    ----------
    gaps
        The gaps in percent, by the name of their group.
    ax
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.figure.Figure
        The figure of the axes.

    Raises
    ------
    ImportError
        If matplotlib, which is the extra "plot", is not installed.

    Examples
    --------
    >>> figure = plot_gaps({"small": [0.0, 0.01], "large": [0.02, 0.05]})
    >>> figure.savefig("gaps.png")
    """
    ax = ax or new_figure(max(5, 0.35 * len(gaps)), 4.5).subplots()
    if gaps:
        ax.boxplot([[gap for gap in runs if math.isfinite(gap)] for runs in gaps.values()], showmeans=True)
    ax.set_xticks(range(1, len(gaps) + 1), list(gaps), rotation=60, ha="right", rotation_mode="anchor")
    ax.set(ylabel="gap to the reference, %", title="Gaps by group (triangle: mean)")
    ax.grid(axis="y", alpha=0.3)
    return _figure_of(ax)


def _figure_of(ax: Any) -> "Figure":
    return ax.figure
