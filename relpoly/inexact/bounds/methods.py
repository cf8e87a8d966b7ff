"""The public function, and the order in which ``"best"`` spends its time."""

import math
from contextlib import suppress
from dataclasses import dataclass
from time import monotonic
from typing import Any, Literal, TypeAlias, Unpack, get_args

from gmpy2 import comb, mpz

from ...exact.chooser import choose
from ...exact.indices import atr
from ...graphs.blocks import blocks_of
from ...model.errors import InputError, LimitExceeded
from ...model.expansion import Basis, trimmed
from ...model.inputs import plain_network
from ...model.measures import AllTerminal
from ...model.network import Graph, Network
from ...model.numbers import as_count
from ...model.polynomial import Polynomial
from ...model.problem import Problem
from ...model.reference import public
from ...runtime.budget import Budget, Limits
from ...runtime.unbatched import warn_of_unused
from ..cuts.leading import leading_term
from .classical import Brackets, Facts, ball_provan, bbst, kruskal_katona, simple, sperner
from .factoring import factored, reduced_blocks
from .trees import spanning_trees

Method: TypeAlias = Literal[
    "best", "simple", "bbst", "kruskal-katona", "ball-provan", "structural", "factoring"
]

_CLASSICAL = {
    "simple": simple,
    "bbst": bbst,
    "kruskal-katona": kruskal_katona,
    "ball-provan": ball_provan,
}
_WAY_FORWARD = "For bounds at one p use relpoly.enclose, and for a curve relpoly.estimate."
_DEFAULT_DEPTH = 4
_DEFAULT_SECONDS = 1.0
# Round figures for each bit of a vector of coefficients. Products hold many copies of it.
_SECONDS_PER_BIT = 2e-8
_BYTES_PER_BIT = 2
_BITS_PER_NAT = 1.45  # 1 / ln 2, rounded up
_PLANNING_SHARE = 0.03  # of the time left, to learn whether the exact polynomial fits
_GRACE_SECONDS = 0.5  # past a time_limit, in which "best" may still reach its least answer
_LAST_STEP_COST = 3  # Sperner's rule and the result, in multiples of one row of binomials
_FORECAST_SLACK = 2  # the hasty plan behind a forecast is worse than the one that runs


@dataclass(frozen=True)
class Bounds:
    """Two polynomials with ``lower(p) <= R(p) <= upper(p)`` on [0, 1].

    Attributes
    ----------
    lower, upper : Polynomial
        Each F coefficient of the reliability lies between theirs.
    method : str
        The method asked for. For ``"best"``: ``"exact"``, or the last method that it finished.
    depth : int
        The levels of factoring that the bounds include.

    Examples
    --------
    >>> result = bounds([(0, 1), (1, 2), (2, 0)])
    >>> result.lower(0.5), result.upper(0.5), result.method
    (0.5, 0.5, 'exact')
    """

    lower: Polynomial
    upper: Polynomial
    method: str
    depth: int = 0

    @property
    def exact(self) -> bool:
        """Whether the bounds meet, so that both are the reliability polynomial."""
        return self.lower == self.upper


@public
def bounds(
    G: Graph, *, method: Method = "best", depth: int | None = None, **limits: Unpack[Limits]
) -> Bounds:
    """Two polynomials between which the all-terminal reliability surely lies.

    Every method bounds each coefficient of the F form, and so the value at each p in [0, 1].

    - ``"simple"``, ``"bbst"``, ``"kruskal-katona"`` and ``"ball-provan"``, from weakest to
      tightest, use only n, m, the minimum cuts and the number of spanning trees.
    - ``"structural"`` also counts states that surely work or fail, from bridges, chains, parallel
      edges, blocks and the stars of nodes. It is exact for series-parallel graphs.
    - ``"factoring"`` applies that after ``depth`` levels of deletion and contraction, 4 by
      default. Each level doubles the cost and never loosens a coefficient.
    - ``"best"`` gives the exact polynomial if that is cheap, and else the tightest of all these
      that about a second allows, or ``time_limit`` if given. ``depth`` caps its factoring. The
      result depends on the machine's speed; that of the other methods does not.

    Parameters
    ----------
    method : str, optional
        One of the methods above. Default: ``"best"``.
    depth : int, optional
        The levels of factoring, for ``"factoring"`` and ``"best"``.
    executor, checkpoint : optional
        These serve only the exact polynomial that ``"best"`` tries. With another method, either
        gives a warning.

    Returns
    -------
    Bounds
        With the polynomials ``lower`` and ``upper``.

    Raises
    ------
    LimitExceeded
        If the work is past a limit. For ``"best"``, only if it cannot even write down the
        coefficients.

    Notes
    -----
    With d = m - n + 1, a bound has d + 1 coefficients of up to m bits. So time and memory grow
    about as d × m.

    References
    ----------
    M. O. Ball and J. S. Provan, "Bounds on the reliability polynomial for shellable independence
    systems", *SIAM Journal on Algebraic and Discrete Methods* 3, 1982.

    C. J. Colbourn, *The Combinatorics of Network Reliability*, Oxford University Press, 1987.

    Examples
    --------
    >>> import networkx as nx
    >>> result = bounds(nx.petersen_graph(), method="ball-provan")
    >>> [int(c) for c in result.lower.coefficients()[:7]]
    [1, 15, 105, 445, 1083, 1705, 2000]
    >>> [int(c) for c in result.upper.coefficients()[:7]]
    [1, 15, 105, 445, 1282, 2666, 2000]
    >>> bounds(nx.petersen_graph()).exact
    True
    """
    if method not in get_args(Method):
        names = ", ".join(map(repr, get_args(Method)))
        raise InputError(f"method must be one of {names}, not {method!r}")
    if depth is not None:
        depth = as_count(depth, "depth")
        if method not in ("best", "factoring"):
            raise InputError(f"depth is for the methods 'factoring' and 'best', not {method!r}")
    with Budget(limits) as budget:
        network = plain_network(G, "bounds")
        budget.way_forward = lambda: _WAY_FORWARD
        if method == "best":
            return _best(network, depth, budget)
        warn_of_unused(budget, f"the method {method!r}")
        if depth is None:
            depth = _DEFAULT_DEPTH if method == "factoring" else 0
        if (facts := _first_facts(network, budget)) is None:
            return _result(Brackets([], []), network, method, depth)
        facts = _with_cuts(facts, network, budget)
        if method in _CLASSICAL:
            known = _CLASSICAL[method](_with_trees(facts, network, budget), budget)
        else:
            known = factored(reduced_blocks(network, budget), facts.rank, depth, budget)
            if not known.exact:
                known = known.meet(simple(_with_trees(facts, network, budget), budget))
                known = sperner(known, network.m, budget)
        return _result(known, network, method, depth)


def _first_facts(network: Network, budget: Budget) -> Facts | None:
    """What the counts of nodes and edges tell, or ``None`` for a disconnected graph."""
    if (blocks_of(network.n, network.ends, 0, budget).of_node < 0).sum() > 1:
        return None
    m, rank = network.m, network.m - network.n + 1
    what = f"bounding {rank + 1:,} coefficients"
    budget.require(_BYTES_PER_BIT * _bits(m, rank), what)
    budget.expect(_SECONDS_PER_BIT * _bits(m, rank), what)
    return Facts(m, rank, 0, 0, (mpz(1), comb(m, rank)))


def _with_cuts(facts: Facts, network: Network, budget: Budget) -> Facts:
    size, count = leading_term(network, budget, embed=False)
    return facts._replace(cut_size=size if count else facts.rank + 1, cut_count=count)


def _with_trees(
    facts: Facts, network: Network, budget: Budget, patience: float = math.inf
) -> Facts:
    if facts.cut_size >= facts.rank:  # then the cuts tell every coefficient
        return facts
    trees = spanning_trees(network, budget, patience)
    return facts if trees is None else facts._replace(trees=(trees, trees))


def _bits(m: int, rank: int) -> float:
    """At least the size of F_0 to F_rank."""
    k = min(rank, m // 2)
    largest = math.lgamma(m + 1) - math.lgamma(k + 1) - math.lgamma(m - k + 1)
    return (rank + 1) * largest * _BITS_PER_NAT


def _result(known: Brackets, network: Network, method: str, depth: int) -> Bounds:
    def polynomial(counts: list[Any]) -> Polynomial:
        terms = trimmed(Basis.STATES, list(map(mpz, counts)), network.m + 1 - len(counts))
        return Polynomial._make(terms, mpz(1), network.m)

    return Bounds(polynomial(known.lower), polynomial(known.upper), method, depth)


def _best(network: Network, most_depth: int | None, budget: Budget) -> Bounds:
    """Each step tightens ``known``, so that running out of time loses that step alone."""
    end = monotonic() + _DEFAULT_SECONDS if budget.time_limit is None else budget.deadline

    def rest() -> Limits:
        return {**budget.limits, "time_limit": max(end - monotonic(), 1e-9)}

    if (facts := _first_facts(network, budget)) is None:
        return _result(Brackets([], []), network, "exact", 0)
    # The least that is an answer may run a little past the limit. Sperner's rule comes last.
    method, depth = "simple", 0
    began = monotonic()
    with _extended(budget, _GRACE_SECONDS) as graceful:
        known = simple(facts, graceful)
    if budget.time_limit is not None:
        end = budget.deadline = end - _LAST_STEP_COST * (monotonic() - began)

    with suppress(LimitExceeded):
        if not known.exact:
            with _extended(budget, _GRACE_SECONDS / 2) as graceful:
                facts = _with_cuts(facts, network, graceful)
                known, method = simple(facts, graceful), "bbst"
        if known.exact:
            return _result(known, network, "exact", 0)

        # Only a time_limit cuts this step short: without it a large graph has no useful bounds.
        blocks = reduced_blocks(network, budget)
        began = monotonic()
        known, method = known.meet(factored(blocks, facts.rank, 0, budget)), "structural"
        level_seconds = monotonic() - began

        with Budget(rest()) as timed:
            if not known.exact:
                facts = facts._replace(trees=(known.lower[-1], known.upper[-1]))
                facts = _with_trees(facts, network, timed, timed.seconds_left / 2)
                fits = _SECONDS_PER_BIT * _bits(facts.m, facts.rank) < timed.seconds_left
                known = known.meet((ball_provan if fits else simple)(facts, timed))
            if not known.exact and (exact := _exact(network, rest())) is not None:
                return Bounds(exact, exact, "exact")
            while not known.exact and depth != most_depth and 2 * level_seconds < end - monotonic():
                began = monotonic()
                known = known.meet(factored(blocks, facts.rank, depth + 1, timed))
                method, depth, level_seconds = "factoring", depth + 1, monotonic() - began
    with Budget({}) as untimed:
        known = sperner(known, network.m, untimed)
    return _result(known, network, "exact" if known.exact else method, depth)


def _extended(budget: Budget, seconds: float) -> Budget:
    """The same limits, with a later deadline."""
    later = Budget({"memory_limit": budget.memory_limit, "time_limit": budget.time_limit})
    later.deadline = budget.deadline + seconds
    return later


def _exact(network: Network, limits: Limits) -> Any:
    """The reliability polynomial, or ``None`` if it does not fit the limits."""
    with suppress(LimitExceeded), Budget(limits) as budget:
        # `plan` alone may take the whole second.
        problem = Problem(network.n, network.ends, (AllTerminal.value,))
        planning = min(_PLANNING_SHARE * budget.seconds_left, _DEFAULT_SECONDS)
        parts = choose(problem, "auto", budget, planning)
        seconds = sum(part.seconds() for part in parts) / budget.workers
        if seconds < _FORECAST_SLACK * (left := budget.seconds_left):
            rest: Limits = {**limits, "time_limit": left}
            return atr(network, **rest)
    return None
