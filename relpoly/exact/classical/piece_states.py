"""The states of a piece of a network between two poles, and how factoring combines them.

An edge of a reduced graph stands for everything that was folded into it, and so does a node,
which is a piece whose two poles are one. A piece has a weight for each of its states. A state
says whether the poles are joined inside the piece, and where its *marks* have ended up:

- ATR has no marks. No part may be cut off from the poles.
- For K-terminal reliability every terminal is marked. No mark may be cut off.
- For MENC one node is marked, in proportion to its weight. The mark may not be cut off.
- For EDP two nodes are marked in that way. The two marks may never meet.

So every index is a sum of products of probabilities and weights, with no subtraction.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.measures import AllTerminal, ConnectedNodes, DisconnectedPairs, KTerminal


class State(NamedTuple):
    parts: tuple[int, ...]
    """The marks connected to each pole: one entry if the poles are joined, else two."""
    lost: int = 0
    """The marks whose fate is sealed."""


# _pieces.pxd names the first six. Only EDP reaches the rest.
STATES = (
    *(State(parts) for parts in [(0,), (1,), (0, 0), (1, 0), (0, 1), (1, 1)]),
    *(State(parts, lost) for lost in (1, 2) for parts in [(0,), (0, 0)]),
)
JOINED, MARKED, APART = range(3)
SEPARATED_PAIR = STATES.index(State((0,), 2))

Outcome = tuple[Sequence[int], Sequence[int]] | None
"""The marks at the poles, and those of each part that is cut off; ``None`` if left out."""
Operation = Callable[[Sequence[int], Sequence[int]], Outcome]


def _parallel(a: Sequence[int], b: Sequence[int]) -> Outcome:
    if len(a) == len(b) == 2:
        return (a[0] + b[0], a[1] + b[1]), ()
    return (sum(a) + sum(b),), ()


def _series(a: Sequence[int], b: Sequence[int]) -> Outcome:
    chain = (*a[:-1], a[-1] + b[0], *b[1:])
    return (chain[::2], chain[1:2]) if len(chain) == 3 else (chain, ())


def _hang(node: Sequence[int], edge: Sequence[int]) -> Outcome:
    return (node[0] + edge[0],), edge[1:]


def _contract(node: Sequence[int], edge: Sequence[int]) -> Outcome:
    return _parallel(node, edge) if len(edge) == 1 else None


def _delete(*near_marks: int) -> Operation:
    """Give the far half of a failed edge to its node, if the near half has such marks."""
    return lambda node, edge: (
        ((node[0] + edge[1],), ()) if len(edge) == 2 and edge[0] in near_marks else None
    )


# In the order of the enum in _pieces.pxd.
_OPERATIONS = (_parallel, _series, _hang, _contract, _delete(0, 1), _delete(0), _delete(1))
_STATE_COUNT = {AllTerminal: 3, KTerminal: 6, ConnectedNodes: 5, DisconnectedPairs: 10}


def _settle(kind: type, parts: Sequence[int], cut_off: Sequence[int], lost: int) -> State | None:
    """The state of an outcome, or ``None`` if it adds nothing to the index."""
    if kind is not DisconnectedPairs:
        if cut_off and (kind is AllTerminal or any(cut_off)):
            return None
        if kind is ConnectedNodes and sum(parts) > 1:
            return None
        return State(tuple(min(marks, 1) for marks in parts))
    lost += sum(cut_off)
    if max((*parts, *cut_off)) > 1 or lost + sum(parts) > 2:
        return None
    if lost and any(parts):  # the other mark has nobody left to meet
        return State((0,) * len(parts), 2)
    return State(tuple(parts), lost)


@cache
def transitions(kind: type) -> NDArray[np.int8]:
    """Entry ``[operation, i, j]`` is the state that states i and j combine into, or -1."""
    states = STATES[: _STATE_COUNT[kind]]
    number = {state: i for i, state in enumerate(states)}
    table = np.full((len(_OPERATIONS), len(states), len(states)), -1, dtype=np.int8)
    for rows, operation in zip(table, _OPERATIONS, strict=True):
        for i, a in enumerate(states):
            for j, b in enumerate(states):
                outcome = operation(a.parts, b.parts)
                if outcome and (state := _settle(kind, *outcome, a.lost + b.lost)):
                    rows[i, j] = number.get(state, -1)  # ATR never reaches a marked state
    return table
