"""Domination, and the chromatic and Tutte polynomials, by joins or by Potts tables.

Both sum, over all edge sets, a product of one number for each edge in the set and
another for each edge outside it. Nothing requires the two to be probabilities.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from gmpy2 import mpq, mpz

from ..graphs.blocks import blocks_of
from ..graphs.spanning import forest_bits
from ..model.inputs import plain_network
from ..model.measures import Output, terminal_measure
from ..model.network import Graph
from ..model.posing import pose
from ..model.problem import VARIABLE, Problem
from ..model.reference import public
from ..runtime.budget import Budget, Limits
from .chooser import choose_circuit
from .joins.circuit import JoinCircuit
from .lanes._modular import scale
from .lanes.circuit import Residues
from .lanes.modular import Interpolation, InZ
from .potts.circuit import PottsCircuit
from .solver import coefficients_of, solve

_Z = VARIABLE + 2  # the row of z, after the one pair of p and q


@dataclass(frozen=True)
class Tutte(Interpolation):
    """T(x, y), from the sum over edge sets A of (y - 1)**|A| * ((x - 1) * (y - 1))**k(A)."""

    nodes: int
    components: int

    def identity(self) -> str:
        return self.stored_as("Tutte", nodes=self.nodes, components=self.components)

    def assign(self, inputs: Residues, points: Residues, primes: Residues) -> None:
        inputs[VARIABLE] = inputs[_Z] = points[1] - 1
        scale(inputs[_Z], points[0] - 1, 1, primes)

    def correct(self, values: Residues, points: Residues, primes: Residues) -> None:
        scale(values, points[0] - 1, -self.components, primes)
        scale(values, points[1] - 1, -self.nodes, primes)


@public
def parity(
    G: Graph, terminals: Iterable[Hashable] | None = None, **limits: Unpack[Limits]
) -> tuple[mpz, ...]:
    """The parities P_0 to P_m: the coefficients of the reliability in powers of p.

    Parameters
    ----------
    terminals : collection of nodes, optional
        The nodes that must be connected to each other. Default: all nodes.

    Returns
    -------
    tuple of gmpy2.mpz
        One for each power of p, from 0 to m.

    Notes
    -----
    The cost is that of the whole reliability polynomial.

    References
    ----------
    Naïm, *Network Reliability, Domination Theory and Reliability Polynomial*, thesis, Concordia
    University, 1988.

    Examples
    --------
    >>> [int(P) for P in parity([(0, 1), (0, 2), (0, 3), (1, 2), (2, 3)])]
    [0, 0, 0, 8, -11, 4]
    """
    with Budget(limits) as budget:
        return _parity(pose("parity", G, terminal_measure(terminals), optional=True), budget)


def _parity(problem: Problem, budget: Budget) -> tuple[Any, ...]:
    return tuple(solve(problem, "auto", budget).coefficients("power"))


@public
def domination(
    G: Graph, terminals: Iterable[Hashable] | None = None, **limits: Unpack[Limits]
) -> mpz:
    """The signed reliability domination: odd less even formations of the graph by K-trees.

    It is the last parity, and takes one evaluation in place of a whole polynomial. It has
    nothing to do with dominating sets.

    Parameters
    ----------
    terminals : collection of nodes, optional
        The nodes that must be connected to each other. Default: all nodes.

    Returns
    -------
    gmpy2.mpz
        The coefficient of ``p**m`` in the reliability.

    Notes
    -----
    The cost is exponential in the width of the graph.

    References
    ----------
    A. Satyanarayana and M. K. Chang, "Network reliability and the factoring theorem", *Networks*
    13, 1983.

    Naïm, *Network Reliability, Domination Theory and Reliability Polynomial*, thesis, Concordia
    University, 1988.

    Examples
    --------
    >>> import networkx as nx
    >>> int(domination(nx.cycle_graph(5))), int(domination(nx.complete_graph(5)))
    (-4, 24)
    """
    with Budget(limits) as budget:
        problem = pose("domination", G, terminal_measure(terminals), optional=True)
        interpolation = Interpolation((), problem.size + 1)
        if problem.terminals is None:
            interpolation = Interpolation((), forest_bits(problem.n, problem.ends, budget))
        circuit = choose_circuit(problem, "auto", interpolation.lanes, budget)
        if not isinstance(circuit, JoinCircuit | PottsCircuit):  # subsets need p + q = 1
            return _parity(problem, budget)[-1]
        # With p = 1 and q = -1, only the leading coefficient in p is left.
        constants = [mpq(1), mpq(1), mpq(-1)]
        return coefficients_of(problem, interpolation, constants, 1, budget, circuit)[0]


@public
def chromatic_polynomial(
    G: Graph, terminals: Iterable[Hashable] | None = None, **limits: Unpack[Limits]
) -> tuple[mpz, ...]:
    """The coefficients, ascending, of the number of proper colourings with h colours.

    With ``terminals`` it is the sum over edge sets S of ``(-1)**len(S) * h**c``, where c counts
    the components that hold a terminal. There is one coefficient more than there are terminals.

    Parameters
    ----------
    terminals : collection of nodes, optional
        The nodes whose components count. Default: all nodes.

    Returns
    -------
    tuple of gmpy2.mpz
        Entry k is the coefficient of ``h**k``.

    Notes
    -----
    The cost is exponential in the width of the graph, with one evaluation for each coefficient.

    References
    ----------
    H. Whitney, "A logical expansion in mathematics", *Bulletin of the American Mathematical
    Society* 38, 1932.

    Naïm, *Network Reliability, Domination Theory and Reliability Polynomial*, thesis, Concordia
    University, 1988.

    Examples
    --------
    >>> [int(c) for c in chromatic_polynomial([(0, 1), (1, 2), (2, 0)])]
    [0, 2, -3, 1]
    """
    with Budget(limits) as budget:
        problem = pose("chromatic_polynomial", G, terminal_measure(terminals), optional=True)
        problem = problem.replace(outputs=(Output.COMPONENTS,))
        degree = problem.n if problem.terminals is None else len(problem.terminals)
        interpolation = InZ((degree,), problem.size + 1, problem.z_row)
        constants = [mpq(1), mpq(-1), mpq(1), mpq(1)]
        return tuple(coefficients_of(problem, interpolation, constants, 1, budget))


@public
def minimum_domination(G: Graph, **limits: Unpack[Limits]) -> mpz:
    """Crapo's beta invariant, the coefficient of x in the Tutte polynomial.

    It is the least domination over pairs of terminals. It is 1 exactly on 2-connected
    series-parallel graphs, and 0 on a graph with a loop or with more than one block.

    Returns
    -------
    gmpy2.mpz
        Zero or more.

    Notes
    -----
    The cost is that of one `domination`.

    References
    ----------
    H. H. Crapo, "A higher invariant for matroids", *Journal of Combinatorial Theory* 2, 1967.

    Examples
    --------
    >>> import networkx as nx
    >>> int(minimum_domination(nx.cycle_graph(5))), int(minimum_domination(nx.complete_graph(5)))
    (1, 6)
    """
    with Budget(limits) as budget:
        network = plain_network(G, "minimum_domination")
        blocks = blocks_of(network.n, network.ends, 0, budget)
    if len(blocks.top) != 1 or blocks.of_edge.min() < 0:
        return mpz(0)
    if network.m == 1:
        return mpz(1)
    # The ends of any edge attain the least domination, once that edge is removed.
    ends = [network.labels[v] for v in network.ends[0]]
    rest = [(network.labels[u], network.labels[v]) for u, v in network.ends[1:].tolist()]
    return abs(domination(rest, ends, **limits))


@public
def tutte_polynomial(G: Graph, **limits: Unpack[Limits]) -> dict[tuple[int, int], mpz]:
    """The Tutte polynomial, as ``{(i, j): coefficient of x**i * y**j}`` without zeros.

    Returns
    -------
    dict
        From pairs of powers, in ascending order, to ``gmpy2.mpz`` coefficients.

    Notes
    -----
    The cost is exponential in the width of the graph, with about n × (m - n) evaluations.

    References
    ----------
    W. T. Tutte, "A contribution to the theory of chromatic polynomials", *Canadian Journal of
    Mathematics* 6, 1954.

    Examples
    --------
    >>> {powers: int(c) for powers, c in tutte_polynomial([(0, 1), (1, 2), (2, 0)]).items()}
    {(0, 1): 1, (1, 0): 1, (2, 0): 1}
    """
    with Budget(limits) as budget:
        network = plain_network(G, "tutte_polynomial")
        blocks = blocks_of(network.n, network.ends, 0, budget)
        # A bridge is a factor x and a loop a factor y, which need no evaluation points.
        bridges = int(np.count_nonzero(blocks.edge_counts() == 1))
        loops = int(np.count_nonzero(blocks.of_edge < 0))
        ends = network.ends[np.append(blocks.edge_counts(), 0)[blocks.of_edge] > 1]
        nodes, numbers = np.unique(np.append(ends, 0), return_inverse=True)
        n, ends = len(nodes), numbers[:-1].reshape(-1, 2).astype(np.int32)
        rank = int(np.count_nonzero(blocks.of_node >= 0)) - bridges
        # The coefficients are not negative, and they add up to the number of spanning forests.
        interpolation = Tutte((rank, len(ends) - rank), forest_bits(n, ends, budget), n, n - rank)
        problem = Problem(n, ends, (Output.COMPONENTS,))
        found = coefficients_of(problem, interpolation, [mpq(1)] * 4, 1, budget)
    terms = {
        (at % (rank + 1) + bridges, at // (rank + 1) + loops): coefficient
        for at, coefficient in enumerate(found)
        if coefficient
    }
    return dict(sorted(terms.items()))
