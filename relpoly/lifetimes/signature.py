"""The survival signature: the working states, counted by how many elements of each type work.

Give the elements of type k the odds ``x[k] = p / q``. The reliability times the product of
``(1 + x[k]) ** size[k]`` is then a polynomial whose coefficients are the counts.
"""

import math
from collections import ChainMap, Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any, Literal, Unpack

import gmpy2
import numpy as np
from numpy.typing import NDArray

from ..exact.chooser import choose_circuit
from ..exact.lanes._modular import scale
from ..exact.lanes.circuit import Residues
from ..exact.lanes.modular import Interpolation, integer_polynomials
from ..exact.lanes.scheduling import refuse_if_hopeless, total_seconds
from ..model.errors import InputError, LimitExceeded
from ..model.failures import Keywords, take_failures
from ..model.inputs import as_network
from ..model.measures import ALL_TERMINAL, Measure, NodeConnectedness, check_measure
from ..model.network import NEVER_FAILS, Graph, Network
from ..model.numbers import Floats, Probabilities
from ..model.pickles import reduced
from ..model.posing import pose
from ..model.problem import Problem
from ..model.reference import public
from ..model.tables import as_mapping, is_missing, is_pandas
from ..runtime.budget import Budget
from ..runtime.polling import polled

_MOST_TYPES = 40  # each doubles the entries at least, and no memory holds 2**40 of them
_UNTYPED = object()


@dataclass(frozen=True, eq=False, repr=False)
class SurvivalSignature:
    """What `survival_signature` returns.

    Attributes
    ----------
    types : tuple
        The types, sorted. Each has an axis in the arrays, indexed by how many of it work.
    counts : numpy.ndarray of int
        The exact numbers of states in which the network works, as Python integers.
    probabilities : numpy.ndarray of float
        Each count over the number of all such states.

    Examples
    --------
    >>> survival_signature([(0, 1), (1, 2)], {(0, 1): "old", (1, 2): "new"})
    <SurvivalSignature of 1 'new', 1 'old'>
    """

    types: tuple[Any, ...]
    counts: NDArray[np.object_]
    probabilities: Floats

    def __repr__(self) -> str:
        sizes = zip(self.counts.shape, self.types, strict=True)
        listed = ", ".join(f"{size - 1} {name!r}" for size, name in sizes)
        return f"<SurvivalSignature of {listed or 'no types'}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SurvivalSignature):
            return NotImplemented
        return self.types == other.types and np.array_equal(self.counts, other.counts)

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self, 1, self.types, self.counts, self.probabilities)


@public
def survival_signature(
    G: Graph,
    types: Mapping[Any, Any] | str,
    *,
    measure: Measure = ALL_TERMINAL,
    elements: Literal["edges", "nodes"] = "edges",
    **keywords: Unpack[Keywords],
) -> SurvivalSignature:
    """The chance that a network works, given how many elements of each type work.

    It holds all that the structure contributes to the reliability, whatever the lifetimes of
    the types, so long as the elements of one type are exchangeable.

    Parameters
    ----------
    types : mapping or str
        Each element's type, or the name of the attribute that holds it. Elements without a type
        never fail.
    elements : {"edges", "nodes"}, optional
        Which of them have types. A failed node is connected to nothing, itself included.
    node_p, groups : None
        Refused, since states are counted and have no probabilities here.

    Returns
    -------
    SurvivalSignature
        With ``types``, ``counts`` and ``probabilities``.

    Raises
    ------
    InputError
        If an argument is invalid, or the measure is weighted.
    LimitExceeded
        If the work is past a limit. A signature that is too large to hold is refused at once.

    Notes
    -----
    Each entry takes one modular lane for every 30 elements that have a type.

    References
    ----------
    F. P. A. Coolen and T. Coolen-Maturi, "Generalizing the signature to systems with multiple
    types of components", *Complex Systems and Dependability*, Springer, 2012.

    Examples
    --------
    >>> types = {(0, 1): "cable", (1, 2): "cable", (0, 2): "radio"}
    >>> survival_signature(list(types), types).counts.tolist()
    [[0, 0], [0, 2], [1, 1]]
    """
    if not isinstance(elements, str) or elements not in ("edges", "nodes"):
        raise InputError(f"elements must be 'edges' or 'nodes', not {elements!r}")
    failures = take_failures(keywords)
    if failures["node_p"] is not None or failures["groups"]:
        raise InputError(
            "a survival signature counts states, so it takes no probabilities such as node_p or "
            "groups. For nodes that fail, give them types and pass elements='nodes'"
        )
    check_measure(measure, "survival_signature")
    of_nodes = isinstance(measure, NodeConnectedness)
    if of_nodes and elements != "nodes":
        raise InputError("in NodeConnectedness only nodes fail, so pass elements='nodes'")
    with Budget(keywords) as budget:
        network = as_network(G, failures["directed"])
        given = _types_given(network, types, elements)
        if elements == "nodes" and not of_nodes:
            failures["node_p"] = Fraction(1)
        problem = pose("survival_signature", network, measure, Fraction(1), failures)
        problem, rows = _with_types(problem, network, given, elements)
        names = _sorted(list(rows))
        counts = _counts(problem, [rows[name] for name in names], budget)
        states = reduce(np.multiply.outer, map(_binomials, counts.shape), np.ones((), object))
        shares = polled(x / y for x, y in zip(counts.flat, np.ravel(states), strict=True))
        return SurvivalSignature(names, counts, np.fromiter(shares, float).reshape(counts.shape))


class _Untyped(dict[Any, Any]):
    def __missing__(self, key: Any) -> Any:
        return _UNTYPED


def _types_given(network: Network, types: Any, elements: str) -> list[Any]:
    """Each element's type, or ``None``."""
    names = network.edges if elements == "edges" else network.labels
    if isinstance(types, str):
        if elements == "edges":
            values = network.attribute(types)
        else:
            nodes = [] if network.source is None else network.source.nodes(data=types)
            values = [value for _, value in nodes]
        if all(value is None for value in values):
            raise InputError(f"types: none of the {elements} has the attribute {types!r}")
    else:
        mapping = as_mapping(types.dropna() if is_pandas(types, "Series") else types, "types")
        if mapping is None:
            raise InputError(f"types must be a mapping or an attribute's name, not {types!r:.80}")
        find = network.edges_named if elements == "edges" else network.node
        for key in polled(mapping):
            find(key, "key of types")
        blank = {key: _UNTYPED for key, value in mapping.items() if value is None}
        read = network.edge_values if elements == "edges" else network.node_values
        values = read(ChainMap[Any, Any](blank, mapping, _Untyped()), "types")  # type: ignore[arg-type]
    for name, value in polled(zip(names, values, strict=True)):
        if not isinstance(value, Hashable):
            raise InputError(f"the type of {name!r} must be hashable, not {value!r:.80}")
    if elements == "edges" and network.marked:
        sure = network.flags(NEVER_FAILS, NEVER_FAILS)
        values = [None if flag else x for x, flag in zip(values, sure, strict=True)]
    return [None if x is _UNTYPED or is_missing(x) else x for x in values]


def _with_types(
    problem: Problem, network: Network, given: list[Any], elements: str
) -> tuple[Problem, dict[Any, list[int]]]:
    """A problem in which each element has rows of its own, and the rows of each type."""
    by_p = elements == "edges" or problem.of_nodes
    count = len(problem.element_rows) if by_p else problem.n
    # 1/2 stands for a chance that varies from lane to lane.
    chances = np.full(count, gmpy2.mpq(1), dtype=object)
    chances[: len(given)][[x is not None for x in given]] = gmpy2.mpq(1, 2)
    varied = Probabilities(chances, True, (), Fraction)
    problem = problem.replace(p=varied) if by_p else problem.replace(node_p=varied)
    if elements == "edges":
        given = given.copy()
        for leader, members in zip(problem.leaders, problem.groups, strict=False):
            for edge in members[members != leader].tolist():
                if given[edge] != given[leader]:
                    raise InputError(
                        f"the edges {network.edges[leader]!r} and {network.edges[edge]!r} fail as "
                        "one element, but have different types"
                    )
                given[edge] = None
    own = problem.element_rows if by_p else problem.node_rows
    assert own is not None
    rows: dict[Any, list[int]] = {}
    for name, row in polled(zip(given, own.tolist(), strict=False)):
        if name is not None:
            rows.setdefault(name, []).append(row)
    return problem, rows


def _sorted(names: list[Any]) -> tuple[Any, ...]:
    try:
        return tuple(sorted(names))
    except TypeError:
        kinds = " and ".join(Counter(type(name).__name__ for name in names))
        raise InputError(f"the types cannot be sorted: they are {kinds}") from None


@dataclass(frozen=True)
class _InOdds(Interpolation):
    """A polynomial in the odds p / q of each type, with a factor 1 / q for each element."""

    rows: tuple[tuple[int, ...], ...]
    """For each variable, the p rows of its elements."""

    def identity(self) -> str:
        return self.stored_as("InOdds", rows=self.rows)

    def assign(self, inputs: Residues, points: Residues, primes: Residues) -> None:
        for rows, odds in zip(map(np.array, self.rows), points, strict=True):
            q = np.ones_like(odds)
            scale(q, odds + 1, -1, primes)
            inputs[rows], inputs[rows + 1] = primes + 1 - q, q

    def correct(self, values: Residues, points: Residues, primes: Residues) -> None:
        for degree, odds in zip(self.degrees, points, strict=True):
            scale(values, odds + 1, degree, primes)


def _counts(problem: Problem, rows: list[list[int]], budget: Budget) -> NDArray[np.object_]:
    sizes = tuple(map(len, rows))
    budget.way_forward = lambda: (
        "Its entries multiply with each type, so use fewer types, or leave elements without one."
        if len(sizes) > 1
        else ""
    )
    if len(sizes) > _MOST_TYPES:
        raise LimitExceeded(f"a survival signature of {len(sizes):,} types is too large to hold")
    bits = math.prod(gmpy2.comb(size, size // 2) for size in sizes).bit_length()
    # The first variable varies fastest, as the last axis of an array does.
    odds = _InOdds(sizes[::-1], int(bits), tuple(map(tuple, rows[::-1])))
    what = f"a survival signature of {odds.points:,} entries"
    budget.require(odds.memory(), what)
    budget.expect_batches(odds.seconds(), what)
    circuit = choose_circuit(problem, "auto", odds.lanes, budget)
    seconds = odds.seconds() + total_seconds(circuit, odds.lanes, True)
    refuse_if_hopeless(seconds, odds.memory() + circuit.memory(8, True), what, budget)
    constants, _ = problem.exact_inputs()
    (found,) = integer_polynomials(problem, circuit, odds, constants, 1, budget)
    return np.array(list(map(int, polled(found))), object).reshape([size + 1 for size in sizes])


def _binomials(length: int) -> NDArray[np.object_]:
    return np.array([int(gmpy2.comb(length - 1, k)) for k in range(length)], dtype=object)
