"""A rule a measure: which marks a block carries, and what happens when a block closes.

| Output                  | A block carries          | A block that leaves the boundary      |
|-------------------------|--------------------------|---------------------------------------|
| connected, all nodes    | nothing                  | ends the row, unless it is the last   |
| connected, K terminals  | whether it has terminals | ends the row if it has some, not all  |
| induced                 | nothing                  | ends the row if a working node is left|
| components              | whether it has terminals | gives a factor z if it has            |
| reached, lost           | one token                | loses its token                       |
| together, apart         | two tokens               | settles the pair                      |

Where nodes fail, each boundary node also carries whether it has.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...lanes.circuit import Output, Question


class Rule(NamedTuple):
    marks: bool
    """Whether a block records that it holds a terminal."""
    mortal: bool
    """Whether a boundary node records that it has failed."""
    tokens: int
    close_once: bool
    """Whether a row ends when a block that counts closes, unless that is the only one."""
    keep_failures: bool
    """Whether such rows are added up and not dropped."""
    counting: bool
    """Whether each block that counts gives a factor z."""
    terminal: NDArray[np.uint8] | None
    """Length n, if the output has terminals and that matters for single nodes."""
    terminals: int
    """How many nodes or terminals must be interior before the one block may close."""


def rule_for(question: Question) -> Rule:
    last = max(question.outputs)
    connectivity = last <= Output.DISCONNECTED
    marks = question.terminals is not None and len(question.terminals) < question.n
    terminal, terminals = None, question.n if connectivity else 0
    if marks and question.terminals is not None:
        terminal, terminals = np.zeros(question.n, dtype=np.uint8), len(question.terminals)
        terminal[question.terminals] = 1
    return Rule(
        marks,
        question.node_rows is not None and (marks or not connectivity),
        _TOKENS.get(last, 0),
        connectivity or last is Output.INDUCED,
        last is Output.DISCONNECTED,
        last is Output.COMPONENTS,
        terminal,
        terminals,
    )


_TOKENS = {Output.REACHED: 1, Output.LOST: 1, Output.TOGETHER: 2, Output.APART: 2}
