"""Weighted outputs of a graph whose blocks need different methods.

The graph is cut into *pieces* that meet at cut nodes. From the leaves inwards, a piece is
replaced by two numbers on its top node: the expected weight that reaches that node, and the
expected weight that is lost on the way. Pairs that are settled go to running totals.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from ...graphs.blocks import Blocks, members
from ...model.measures import Output
from ...model.numbers import Floats
from ...model.problem import Problem
from ...runtime.budget import Budget
from .circuit import Circuit, Residues

_FAMILY = (Output.REACHED, Output.LOST, Output.TOGETHER, Output.APART)
_PIECE_SECONDS, _NODE_BYTES = 1e-4, 24.0  # round figures: a piece's Python, and a node's lane


class _Piece(NamedTuple):
    circuit: Circuit
    top: int
    nodes: NDArray[np.intp]
    """All but the top."""
    rows: NDArray[np.intp]
    """The rows of the inputs that it reads; a row of zeros and its nodes' weights follow."""


class CompositeCircuit:
    """Each block marked ``alone`` is a piece. The others form pieces as large as they can."""

    def __init__(
        self,
        problem: Problem,
        blocks: Blocks,
        alone: NDArray[np.bool_],
        circuit_for: Callable[[Problem], Circuit],
    ) -> None:
        assert problem.weight_rows is not None
        self._problem, self._first = problem, max(problem.root, 0)
        self._pairs = problem.tokens == 2
        piece_of, tops = _pieces(blocks, alone, self._first)
        node_pieces = piece_of[blocks.of_node]
        node_pieces[self._first] = -1
        edge_lists = members(np.where(blocks.of_edge < 0, -1, piece_of[blocks.of_edge]), len(tops))
        number = np.zeros(problem.n, dtype=np.int32)
        self.pieces = []
        for top, nodes, edges in zip(
            tops, members(node_pieces, len(tops)), edge_lists, strict=True
        ):
            number[top], number[nodes] = 0, np.arange(1, len(nodes) + 1)
            part = problem.restricted(
                len(nodes) + 1,
                number[problem.ends[edges]],
                edges,
                outputs=_FAMILY[: 4 if self._pairs else 2],
                root=0,
                weights=[mpq(1)] * (len(nodes) + 1),  # each evaluation gives its own
            )
            assert part.weight_rows is not None
            rows = np.arange(part.weight_rows[0])
            for side in (0, 1):
                rows[part.edge_rows + side] = problem.edge_rows[edges] + side
            self.pieces.append(_Piece(circuit_for(part), top, nodes, rows))

    def seconds(self, lanes: int, exact: bool) -> float:
        return sum(_PIECE_SECONDS + piece.circuit.seconds(lanes, exact) for piece in self.pieces)

    def memory(self, lanes: int, exact: bool) -> float:
        largest = max(piece.circuit.memory(lanes, exact) for piece in self.pieces)
        return largest + _NODE_BYTES * lanes * self._problem.n

    def floats(self, inputs: Floats, budget: Budget) -> Floats:
        return self._fold(inputs, lambda circuit, x: circuit.floats(x, budget), lambda x: x)

    def residues(self, inputs: Residues, primes: Residues, budget: Budget) -> Residues:
        def evaluate(circuit: Circuit, x: NDArray[Any]) -> NDArray[Any]:
            return circuit.residues(x.astype(np.uint32), primes, budget).astype(np.uint64)

        found = self._fold(inputs.astype(np.uint64), evaluate, lambda x: x % primes)
        return found.astype(np.uint32)

    def _fold(
        self,
        inputs: NDArray[Any],
        evaluate: Callable[[Circuit, NDArray[Any]], NDArray[Any]],
        reduce: Callable[[NDArray[Any]], NDArray[Any]],
    ) -> NDArray[Any]:
        held = inputs[self._problem.weight_rows]
        lost, zero = np.zeros_like(held), np.zeros_like(inputs[:1])
        has_lost = np.zeros(len(held), dtype=bool)
        together = apart = zero[0]
        for circuit, top, nodes, rows in reversed(self.pieces):
            found = evaluate(circuit, np.vstack((inputs[rows], zero, held[nodes])))
            reached, gone = found[0], reduce(found[1] + lost[nodes].sum(axis=0))
            if self._pairs:
                # Weight that is lost below one node is apart from all that hangs at another.
                seen_held, seen_lost = reduce(held[nodes[~has_lost[nodes]]].sum(axis=0)), zero[0]
                for v in nodes[has_lost[nodes]]:
                    apart = reduce(apart + lost[v] * (seen_held + seen_lost) + held[v] * seen_lost)
                    seen_held, seen_lost = reduce(seen_held + held[v]), reduce(seen_lost + lost[v])
                together = reduce(together + found[2] + held[top] * reached)
                apart = reduce(apart + found[3] + held[top] * gone + lost[top] * (reached + gone))
            held[top], lost[top] = reduce(held[top] + reached), reduce(lost[top] + gone)
            has_lost[top] = True
        totals = (held[self._first], lost[self._first], together, apart)
        return np.array([totals[_FAMILY.index(output)] for output in self._problem.outputs])


def _pieces(
    blocks: Blocks, alone: NDArray[np.bool_], first: int
) -> tuple[NDArray[np.intp], list[int]]:
    """The piece of each block, and the top of each piece. A piece follows the one it hangs from.

    Piece 0 holds the first node of every component, so the array has a last entry of 0.
    """
    piece_of = [0] * (len(blocks.top) + 1)
    tops, shared_below = [first], dict[int, int]()
    parents, single = blocks.of_node[blocks.top].tolist(), [*alone.tolist(), False]
    for block, top in reversed(list(enumerate(blocks.top.tolist()))):
        if single[block]:
            piece = len(tops)
        elif single[parents[block]]:
            piece = shared_below.setdefault(top, len(tops))
        else:
            piece = piece_of[parents[block]]
        if piece == len(tops):
            tops.append(top)
        piece_of[block] = piece
    return np.array(piece_of), tops
