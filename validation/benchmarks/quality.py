"""The default search on the public knapsack sets, through the plugin, on two threads."""

from pyomo_vns import Problem
from pyomo_vns.campaign.records import Record

from ..plumbing.bench import SEEDS, SIZE_CLASSES, Bench, overall, show

REPORTING, TUNING = r"_([6-9]|10)$", r"_[1-5]$"  # the search was tuned on instances 1 to 5 of each group


def cells(problems: list[Problem], records: list[Record], prefix: str) -> list[str]:
    own = [record for record in records if record.instance.startswith(prefix)]
    if not own:
        return ["", ""]
    group = overall(problems, own)
    return [f"{group.mean_gap:.4f}", f"{group.hits}/{len(own)}"]


def ours(bench: Bench, problems: list[Problem], seconds: float) -> list[Record]:
    return bench.run(f"ours-{seconds}", problems, seeds=SEEDS, time_limit=seconds)


def sac94(bench: Bench) -> None:
    problems = bench.load("sac94")
    records = bench.run("sac94", problems, seeds=range(5))
    group, proven = overall(problems, records), sum(record.status == "optimal" for record in records)
    show(
        ["runs", "at the optimum", "proven", "longest s"],
        [[len(records), group.hits, proven, f"{max(group.seconds):.2f}"]],
    )


def orlib(bench: Bench) -> None:
    problems, unseen = bench.load("orlib"), bench.load("orlib", REPORTING)
    short = ours(bench, unseen, 1)
    tuned = ours(bench, bench.load("orlib", TUNING), 1)
    long = ours(bench, bench.load("orlib", "(10x500|30x250|30x500).*" + REPORTING), 10)
    show(
        ["class", "1 s: gap %", "hits", "10 s: gap %", "hits", "tuned on, 1 s: gap %", "hits"],
        (
            [size or "all", *(cell for runs in (short, long, tuned) for cell in cells(problems, runs, size))]
            for size in [*SIZE_CLASSES, ""]
        ),
    )
    halves = [overall(problems, runs) for runs in (short, tuned)]
    for size in SIZE_CLASSES[-2:]:
        print(f"all 30 of {size} at 1 s: {cells(problems, short + tuned, size)[0]}%")
    print(f"all 270 at 1 s: {sum(half.mean_gap for half in halves) / 2:.4f}%")
    print(f"the longest call at 1 s: {max(max(half.seconds) for half in halves):.3f} s")


def gk(bench: Bench) -> None:
    problems = bench.load("gk")
    columns = [ours(bench, problems, seconds) for seconds in (1, 10)]
    rows = {one.name: [one] for one in problems} | {
        "the even ones from gk04": problems[3::2],
        "all": problems,
    }
    show(
        ["gap %", "1 s", "10 s"],
        ([name, *(f"{overall(some, runs).mean_gap:.4f}" for runs in columns)] for name, some in rows.items()),
    )


PARTS = [sac94, orlib, gk]
