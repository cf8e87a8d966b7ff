from ._pieces import Pieces

class Minor:
    def __init__(
        self, pieces: Pieces, n: int, m: int, all_terminal: bool, plain_series: bool
    ) -> None: ...
