"""The one table of searches. A run uses, in this order, each that says it applies."""

from ..exact.highs import HIGHS
from ..exact.one_row import ONE_ROW
from ..exact.tree import TREE
from ..heuristics.annealing import ANNEALING
from ..heuristics.classic import CLASSIC
from ..heuristics.core import CORE
from ..heuristics.greedy import GREEDY, REPAIR
from ..heuristics.lns import LNS
from ..heuristics.meet_in_the_middle import MEET_IN_THE_MIDDLE

SEARCHES = (
    REPAIR,
    GREEDY,
    CORE,
    MEET_IN_THE_MIDDLE,
    ANNEALING,
    LNS,
    CLASSIC,
    ONE_ROW,
    TREE,
    HIGHS,
)
