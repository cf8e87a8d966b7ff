from ....runtime._arena import Arena
from ..plan import JoinPlan
from ..replay._sinks import Sink
from ..rules import Rule
from ._pruner import Pruner

def compile_program(
    arena: Arena,
    sink: Sink,
    plan: JoinPlan,
    rule: Rule,
    level: int,
    large: float = ...,
    pruner: Pruner | None = None,
) -> tuple[float, float]: ...
