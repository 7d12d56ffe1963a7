"""Make pyomo_vns/campaign/best_known.csv from a data folder and the best_known.csv in it.

usage: python validation/best_known_table.py DATA
"""

import csv
import re
import sys
from pathlib import Path

from pyomo_vns import read
from pyomo_vns.digest import digest_of

TARGET = Path(__file__).parent.parent / "pyomo_vns" / "campaign" / "best_known.csv"
GROUP = {"sac94": r"[a-z]+", "orlib": r"[^_]+", "gk": r".+"}

if __name__ == "__main__":
    data = Path(sys.argv[1])
    lines = [
        "# Values from the literature; docs/file-formats.md credits them.",
        "set,group,instance,digest,best",
    ]
    for row in csv.DictReader((data / "best_known.csv").read_text().splitlines()):
        digest = digest_of(read(data / row["set"] / f"{row['instance']}.dat"))
        group = re.match(GROUP[row["set"]], row["instance"])[0]
        lines.append(",".join([row["set"], group, row["instance"], digest, row["best"]]))
    TARGET.write_text("\n".join(lines) + "\n")
