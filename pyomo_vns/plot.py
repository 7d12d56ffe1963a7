"""Plots, with the `plot` extra. Each function draws on `ax`, or on a new figure, and returns the figure."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from .errors import missing_extra
from .result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["plot_gaps", "plot_history", "plot_resources"]

MOST_BARS = 30
_BLUE, _ORANGE = "#0072b2", "#d55e00"


def new_figure(width: float, height: float) -> "Figure":
    """A figure apart from pyplot, so that no window or global state is involved."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise missing_extra("plot", "Plotting") from None
    return Figure(figsize=(width, height), layout="constrained")


def plot_history(result: Result, ax: "Axes | None" = None) -> "Figure":
    """The incumbent and the bound over time."""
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
    """The share of each capacity that the solution uses. Of many rows, the fullest are shown."""
    ax = ax or new_figure(6, 4).subplots()
    limited = [resource for resource in result.resources if 0 < resource.capacity < math.inf]
    fullest = set(sorted(limited, key=lambda resource: -resource.load / resource.capacity)[:MOST_BARS])
    shown = [resource for resource in limited if resource in fullest]
    for binding, colour, label in ((True, _ORANGE, "binding"), (False, _BLUE, "not binding")):
        places = [place for place, resource in enumerate(shown) if resource.binding == binding]
        if places:
            shares = [100 * shown[place].load / shown[place].capacity for place in places]
            bars = ax.barh(places, shares, color=colour, label=label)
            ax.bar_label(bars, fmt="%.1f", label_type="center", color="white", fontsize="x-small")
    ax.axvline(100, color="black", linewidth=0.8)
    ax.set_yticks(
        range(len(shown)), [resource.name for resource in shown], fontsize="small", parse_math=False
    )
    ax.invert_yaxis()
    ax.set_xlabel("use of capacity, %")
    ax.set_title(
        "Resources" if len(shown) == len(limited) else f"The {len(shown)} fullest resources", loc="left"
    )
    if shown:
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, fontsize="small")
    return _figure_of(ax)


def plot_gaps(gaps: Mapping[str, Sequence[float]], ax: "Axes | None" = None) -> "Figure":
    """A box for the gaps, in percent, of each group's runs."""
    ax = ax or new_figure(max(5, 0.35 * len(gaps)), 4.5).subplots()
    if gaps:
        ax.boxplot([[gap for gap in runs if math.isfinite(gap)] for runs in gaps.values()], showmeans=True)
    ax.set_xticks(range(1, len(gaps) + 1), list(gaps), rotation=60, ha="right", rotation_mode="anchor")
    ax.set(ylabel="gap to the reference, %", title="Gaps by group (triangle: mean)")
    ax.grid(axis="y", alpha=0.3)
    return _figure_of(ax)


def _figure_of(ax: Any) -> "Figure":
    return ax.figure
