from ....runtime._arena import Arena

class Sink:
    def __init__(self, arena: Arena) -> None: ...

class Record(Sink):
    terms: int
    workspace: int
    ordered: bool
    def __init__(self, arena: Arena, ordered: bool) -> None: ...
    def finish(self) -> None: ...

class Tee(Sink):
    def __init__(self, arena: Arena, first: Sink, second: Sink) -> None: ...
