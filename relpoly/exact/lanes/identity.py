"""How a problem is written into the identity of a checkpoint's job.

The names and numbers here are a stored format. They stay as they are when the code is renamed.
"""

from typing import Any

import numpy as np

from ...model.measures import Output
from ...model.problem import Problem

_OUTPUTS = {
    Output.CONNECTED: 0,
    Output.DISCONNECTED: 1,
    Output.REACHED: 2,
    Output.LOST: 3,
    Output.TOGETHER: 4,
    Output.APART: 5,
    Output.INDUCED: 6,
    Output.COMPONENTS: 7,
    Output.OUTAGE: 8,
}


def stored_form(problem: Problem) -> dict[str, Any]:
    """What a problem lacks is left out, so that problems can gain fields."""
    fields = {
        "n": problem.n,
        "ends": problem.ends,
        "outputs": [_OUTPUTS[output] for output in problem.outputs],
        "edge_rows": problem.edge_rows,
        "terminals": problem.terminals,
        "root": problem.root if problem.root >= 0 else None,
        "weight_rows": problem.weight_rows,
        "node_rows": problem.node_rows,
        "z_row": problem.z_row if problem.z_row >= 0 else None,
        "one_way": problem.one_way,
    }
    found = {name: np.asarray(x).tolist() for name, x in fields.items() if x is not None}
    if problem.groups:
        found["groups"] = [edges.tolist() for edges in problem.groups]
        found["group_rows"] = problem.group_rows.tolist()
    return found
