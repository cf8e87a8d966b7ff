"""A rule a measure, and a file a rule. ``_rule.pxd`` says what a rule must do."""

from ....model.measures import Output
from ....model.problem import Problem
from ._components import Components
from ._connectivity import Connectivity
from ._one_way import OneWay
from ._one_way_weight import OneWayWeight
from ._outage import Outage
from ._rule import Rule
from ._tokens import Tokens

__all__ = ["Rule", "rule_for"]

_RULES: dict[Output, tuple[type[Rule], ...]] = {
    Output.CONNECTED: (Connectivity, OneWay),
    Output.DISCONNECTED: (Connectivity, OneWay),
    Output.INDUCED: (Connectivity,),
    Output.REACHED: (Tokens, OneWayWeight),
    Output.LOST: (Tokens, OneWayWeight),
    Output.TOGETHER: (Tokens,),
    Output.APART: (Tokens,),
    Output.COMPONENTS: (Components,),
    Output.OUTAGE: (Outage, Outage),
}
"""For each output: its rule if every link is two-way, and its rule otherwise."""


def rule_for(problem: Problem) -> Rule:
    """A fresh rule. It serves the planner and one run of the compiler."""
    return _RULES[problem.outputs[0]][problem.one_way is not None](problem)
