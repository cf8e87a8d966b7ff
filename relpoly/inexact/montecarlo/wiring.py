"""Any problem but ``NodeConnectedness`` in one form: edges that need elements.

An element is what fails on its own: an edge, a group or a node. An edge works if all the elements
that it needs do. A failed node is then a node whose edges have all failed.
"""

import math
import sys
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.errors import InputError
from ...model.network import Indices
from ...model.problem import ONE, Problem
from ...runtime.budget import Budget
from ...runtime.polling import polled
from .sampling import Arcs, Floats, Integers, arcs_of, as_floats, hubs_first

_OUTWARDS, _INWARDS = 1, 2
_BITS_A_MASS_CLASS = 8  # masses within a factor of 256 are alike, and hubs then come first
_BYTES_AN_ELEMENT = 100


class Loss(IntEnum):
    """What a state loses. The kernels and the checkpoints depend on the numbers."""

    ANY_TERMINAL = 0
    """All, unless the root reaches every terminal that has mass."""
    MASS = 1
    """The mass that the root does not reach."""
    PAIRS = 2
    """The sum of mass × mass over the pairs that are not connected."""


class Wiring(NamedTuple):
    """The root is node 0, and the other terminals follow it. No other node has mass."""

    loss: Loss
    terminals: int
    mass: Floats
    whole: float
    """The loss of a state that loses all."""
    arcs: Arcs
    ways: NDArray[np.uint8]
    """Of each arc: whether its edge leads outwards from the arc's node, inwards, or both."""
    first_need: Integers
    """Where the elements that each edge needs start in ``needs``, and one more entry."""
    needs: Indices
    rows: Indices
    """Of each element: the row of its p in the problem's inputs. Those of ``p`` come first."""

    def stored(self) -> list[object]:
        """For the identity of a job. This is a stored format."""
        numbers = [int(self.loss), self.terminals, self.mass]
        return [*numbers, *self.arcs.stored(), self.ways, self.first_need, self.needs]


class Masses(NamedTuple):
    """The nodes' weights as floats, with the heaviest at 1."""

    mass: Floats
    whole: float
    """Of all nodes, or of all pairs."""
    total: float
    """``whole`` in the caller's units of weight."""


def masses_of(problem: Problem) -> Masses:
    if not problem.weighted:
        terminals = np.arange(problem.n) if problem.terminals is None else problem.terminals
        return Masses(np.bincount(terminals, minlength=problem.n).astype(np.float64), 1.0, 1.0)
    mass, unit = np.ones(problem.n), 1.0
    if problem.weights is not None:
        heaviest = max(polled(problem.weights)) or 1
        mass = np.array([float(weight / heaviest) for weight in polled(problem.weights)])
        unit = float(heaviest) if heaviest <= sys.float_info.max else math.inf
    whole = float(mass.sum()) if problem.tokens == 1 else pair_sum(mass)
    total = whole * unit if problem.tokens == 1 else whole * unit * unit
    if not math.isfinite(total):
        raise InputError("the weights are too large for an estimate in floats; scale them down")
    return Masses(mass, whole, total)


def pair_sum(mass: NDArray[np.floating] | NDArray[np.integer]) -> float:
    return float(np.sum(mass[1:] * np.cumsum(mass)[:-1]))


def with_sure_root(problem: Problem) -> Problem:
    """Hang a root or a lone terminal that can fail from a node that cannot.

    Its failure then cuts it off, as that of any other node does.
    """
    if problem.node_p is None or problem.tokens == 2:
        return problem
    terminals = np.arange(problem.n) if problem.terminals is None else problem.terminals
    root = problem.root if problem.weighted else int(terminals[0])
    if root >= problem.n - problem.auxiliary or (not problem.weighted and len(terminals) > 1):
        return problem
    spoke = np.array([root, problem.n], dtype=np.int32)
    hung = problem.with_node().with_edges(spoke[None])
    return hung.replace(root=problem.n) if problem.weighted else hung.replace(terminals=spoke)


def wiring_of(
    problem: Problem, masses: Masses, budget: Budget, route: Indices | None = None
) -> Wiring:
    """The problem must come from ``with_sure_root``.

    The nodes of a ``route`` become terminals, in that order. Those without mass are waypoints.
    """
    budget.claim(_BYTES_AN_ELEMENT * (problem.n + problem.m), "sampling")
    mass, whole, loss = masses.mass, masses.whole, Loss(problem.tokens)
    if not whole:  # there is nothing to lose, as with one terminal
        mass, whole, loss = np.zeros(problem.n), 1.0, Loss.ANY_TERMINAL
    terminal = mass > 0
    # Heavy nodes come early. No terminal is then charged with far more than its own mass.
    rank = np.where(mass > 0, (1 - np.frexp(mass)[1]) // _BITS_A_MASS_CLASS, 0)
    if route is not None:
        terminal[route], rank[route] = True, np.arange(-len(route), 0)
    order = hubs_first(problem.ends, terminal, rank)
    root = problem.root if problem.root >= 0 else int(order[np.argmax(mass[order] > 0)])
    order = np.append(root, order[order != root])
    terminal[root] = True
    number = np.empty(problem.n, dtype=np.int32)
    number[order] = np.arange(problem.n)
    budget.check()
    arcs = arcs_of(number[problem.ends], problem.n)
    budget.check()
    ways = np.full(len(arcs.head), _OUTWARDS | _INWARDS, dtype=np.uint8)
    if problem.one_way is not None:
        along = arcs.head == number[problem.ends[arcs.edge, 1]]
        ways = np.where(problem.one_way[arcs.edge], np.where(along, _OUTWARDS, _INWARDS), ways)
    needs = _needs(problem)
    budget.check()
    return Wiring(
        loss, int(terminal.sum()), mass[order], whole, arcs, ways.astype(np.uint8), *needs
    )


def _needs(problem: Problem) -> tuple[Integers, Indices, Indices]:
    """The last three fields of a ``Wiring``."""
    own = np.flatnonzero(problem.edge_rows != ONE)
    sizes = np.array([len(edges) for edges in problem.groups], dtype=np.intp)
    edges: list[NDArray[np.integer]] = [own, *problem.groups]
    elements = [np.arange(len(own)), len(own) + np.arange(len(sizes)).repeat(sizes)]
    rows = np.append(problem.edge_rows[own], problem.group_rows)
    if problem.node_rows is not None:
        fallible = problem.node_rows != ONE
        ends = np.flatnonzero(fallible[problem.ends.ravel()])
        edges.append(ends // 2)
        elements.append(len(rows) + (np.cumsum(fallible) - 1)[problem.ends.ravel()[ends]])
        rows = np.append(rows, problem.node_rows[fallible])
    edge = np.concatenate(edges)
    needs = np.concatenate(elements)[np.argsort(edge, kind="stable")]
    first = np.append(0, np.cumsum(np.bincount(edge, minlength=problem.m)))
    return first.astype(np.int64), needs.astype(np.int32), rows.astype(np.int32)


def chances_of(problem: Problem, rows: Indices, point: int) -> tuple[Floats, Floats]:
    """The p and the q of each element at one point, rounded separately."""
    inputs = as_floats(problem.replace(weights=None).inputs(point, np.asarray))
    return inputs[rows], inputs[rows + 1]


def route_of(problem: Problem, mass: Floats) -> Indices:
    """The nodes on shortest paths from the root to the nodes with mass, the nearest first.

    A node with fewer edges than every terminal is left out, as it is cut off too often.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import breadth_first_order

    ends, one_way, terminal = problem.ends, problem.one_way, mass > 0
    arcs = np.vstack((ends, (ends if one_way is None else ends[~one_way])[:, ::-1]))
    matrix = coo_array((np.ones(len(arcs), dtype=bool), tuple(arcs.T)), shape=(problem.n,) * 2)
    root = problem.root if problem.root >= 0 else int(mass.argmax())
    order, before = breadth_first_order(matrix.tocsr(), root)
    on_path, before = terminal.tolist(), before.tolist()
    for node in polled(order[:0:-1].tolist()):
        on_path[before[node]] |= on_path[node]
    degree = np.bincount(arcs[:, 1], minlength=problem.n)
    least = degree[terminal & (degree > 0)].min(initial=len(arcs))
    return np.asarray(order[(np.array(on_path) & (terminal | (degree >= least)))[order]], np.int32)
