"""The tuning options of other solvers: translated where we have the like, and otherwise ignored."""

import functools
import re
from collections.abc import Container, Mapping
from typing import Any

from ..io.printing import warn

# All names are in lower case, with their separators left out.
_TRANSLATED = {
    "time_limit": "timelimit sec seconds tmlim limitstime",
    "rel_gap": "mipgap miprelgap ratio ratiogap limitsgap miptolerancesmipgap",
    "abs_gap": "mipabsgap mipgapabs allowablegap allow limitsabsgap miptolerancesabsmipgap absmipgap",
    "seed": "seed randomseed randomcbcseed randomizationrandomseedshift",
    "threads": "threads lpthreads parallelmaxnthreads",
    "target": "bestobjstop objectivetarget",
}
_OURS = {name: ours for ours, names in _TRANSLATED.items() for name in names.split()}
_KNOWN = {
    "CBC": """cuts cutsonoff heuristics heur heuristicsonoff preprocess maxnodes maxn maxsolutions maxso log
        loglevel slog strongbranching strategy nodestrategy gomory gomorycuts knapsackcuts probing probingcuts
        cliquecuts rins feaspump feasibilitypump integertolerance integert primaltolerance dualtolerance
        cutoff increment timemode scaling printingoptions passcuts""",
    "GLPK": """nopresol presol intopt nointopt mir cover clique fpump proxy pcost drtom mostf first last bestb
        bestp dfs bfs simplex interior primal dual exact xcheck scale noscale memlim binarize""",
    "Gurobi": """mipfocus method nodemethod nodelimit solutionlimit iterationlimit worklimit nodefilestart
        nodefiledir intfeastol feasibilitytol optimalitytol barconvtol barhomogeneous crossover numericfocus
        scaleflag objscale aggregate presparsify prepasses predual symmetry integralityfocus norelheurtime
        norelheurwork improvestarttime improvestartgap varbranch branchdir cutpasses dualreductions
        infunbdinfo nonconvex displayinterval resultfile poolsolutions poolsearchmode poolgap concurrentmip
        lazyconstraints softmemlimit bestbdstop mircuts covercuts flowcovercuts zerohalfcuts gomorypasses
        pumppasses quad""",
    "CPLEX": "lpmethod qpmethod workmem workdir dettimelimit mipdisplay mipinterval advance solutiontype",
}
_IGNORED = set(" ".join(_KNOWN.values()).split())
# Families of options: those of SCIP and of CPLEX.
_FAMILIES = re.compile(
    r"(limits|display|heuristics|separating|presolving|propagating|branching|lp|numerics|constraints|conflict"
    r"|randomization|parallel|misc|memory|nodeselection|timing)/.+"
    r"|(mip[_. ](tolerances|strategy|limits|cuts|pool)|simplex|barrier|preprocessing|emphasis)[_. ].+"
)


def _key_of(name: Any) -> str:
    return re.sub(r"[-_./ ]", "", str(name).lower())


@functools.cache
def _of_highs() -> set[str]:
    from ..lp.option_names import option_names  # which imports highspy

    return set(map(_key_of, option_names()))


def translated(options: Mapping[str, Any], own: Container[str], warned: set[str]) -> dict[str, Any]:
    """The options under our names, without those that we know and have no like of.

    Unknown names stay as they are. `warned` gathers the ignored ones, so that a loop of solves warns once.
    """
    kept = {}
    ignored = []
    for name, value in options.items():
        key = _key_of(name)
        if name in own or key in _OURS:
            kept[name if name in own else _OURS[key]] = value
        elif key in _IGNORED or _FAMILIES.fullmatch(str(name).lower()) or key in _of_highs():
            ignored.append(name)
        else:
            kept[name] = value
    if not warned.issuperset(ignored):
        warned.update(ignored)
        warn(f"these options of other solvers are ignored: {', '.join(ignored)}")
    return kept
