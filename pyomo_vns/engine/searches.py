"""The one table of searches. A run uses, in this order, each that says it applies."""

from ..exact.first_order import FIRST_ORDER
from ..exact.highs import HIGHS
from ..exact.one_row import ONE_ROW
from ..exact.tree import TREE
from ..heuristics.annealing import ANNEALING
from ..heuristics.beliefs import BELIEFS
from ..heuristics.classic import CLASSIC
from ..heuristics.core import CORE
from ..heuristics.greedy import GREEDY, REPAIR, ROUNDING
from ..heuristics.in_the_middle import IN_THE_MIDDLE
from ..heuristics.lns import LNS
from ..heuristics.meet_in_the_middle import MEET_IN_THE_MIDDLE
from ..heuristics.pooling import POOLING
from ..heuristics.subset_sum import SUBSET_SUM
from .vnds import cores_search

_DIRECT = (
    REPAIR,
    GREEDY,
    ROUNDING,
    CORE,
    MEET_IN_THE_MIDDLE,
    SUBSET_SUM,
    IN_THE_MIDDLE,
    BELIEFS,
    POOLING,
    ANNEALING,
    LNS,
    CLASSIC,
    FIRST_ORDER,
    ONE_ROW,
    TREE,
    HIGHS,
)
SEARCHES = (*_DIRECT, cores_search(_DIRECT))
