from ....runtime._arena import Arena
from ..plan import JoinPlan
from ..replay._sinks import Sink
from ..rules import Rule

def compile_program(
    arena: Arena,
    sink: Sink,
    plan: JoinPlan,
    rule: Rule,
    level: int,
    lightest: int = 0,
    branch: Sink | None = None,
    large: float = 0,
) -> tuple[float, float]: ...
