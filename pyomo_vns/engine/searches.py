"""The one table of searches. A run uses, in this order, each that says it applies."""

from ..exact.highs import HIGHS
from ..exact.one_row import ONE_ROW
from ..exact.tree import TREE
from ..search.choices import CHOICES
from ..search.classic import CLASSIC
from ..search.core import CORE
from ..search.decomposition import DECOMPOSITION
from ..search.greedy import GREEDY, REPAIR
from ..search.halves import HALVES

SEARCHES = (
    REPAIR,
    GREEDY,
    CORE,
    HALVES,
    CHOICES,
    DECOMPOSITION,
    CLASSIC,
    ONE_ROW,
    TREE,
    HIGHS,
)
