"""Make pyomo_vns/campaign/best_known.csv from the best_known.csv of the data folder."""

import csv
import re

from pyomo_vns import read
from pyomo_vns.problem import digest_of

from ..plumbing.bench import ROOT, Bench

TARGET = ROOT / "pyomo_vns" / "campaign" / "best_known.csv"
GROUP = {"sac94": r"[a-z]+", "orlib": r"[^_]+", "gk": r".+"}


def write(bench: Bench) -> None:
    data = bench.data
    lines = [
        "# Values from the literature; docs/public-sets.md credits them.",
        "set,group,instance,digest,best",
    ]
    for row in csv.DictReader((data / "best_known.csv").read_text().splitlines()):
        digest = digest_of(read(data / row["set"] / f"{row['instance']}.dat"))
        group = re.match(GROUP[row["set"]], row["instance"])[0]
        lines.append(",".join([row["set"], group, row["instance"], digest, row["best"]]))
    TARGET.write_text("\n".join(lines) + "\n")


PARTS = [write]
