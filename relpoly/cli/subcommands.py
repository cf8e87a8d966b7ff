"""The subcommands, and the flags and the measures that each takes."""

from typing import NamedTuple

from .flags import LIMITS, MEASURES


class Subcommand(NamedTuple):
    summary: str
    flags: str
    """Their keys in ``flags``. ``!`` marks one that is required."""
    measures: tuple[str, ...] = ()

    @property
    def taken(self) -> dict[str, bool]:
        """Each flag, and whether it is required."""
        names = self.flags.split()
        if self.measures:
            names += ["measure", *(x for m in self.measures for x in MEASURES[m].split())]
        return {name.rstrip("!?"): name.endswith("!") for name in (*names, *LIMITS)}


_ALL = tuple(MEASURES)
_MONOTONE = tuple(name for name in _ALL if name != "node-reliability")
_YES_OR_NO = ("atr", "k-terminal", "two-terminal", "supply")

_FAILS = "node_p groups"
_NETWORK = f"{_FAILS} directed"
_GUARANTEE = "tolerance relative"
_INDEX = "p method form full plot"
_LINKS = f"{_INDEX} {_FAILS} tolerance"
_CUSTOMERS = f"sources targets weight {_NETWORK} tolerance unit limit top"
_RATES = "per per_default time_unit repair_unit"

COMMANDS = {
    "supply": Subcommand(
        "who may lose supply, and how much demand is lost",
        f"p {_CUSTOMERS} outage form full plot",
    ),
    "report": Subcommand(
        "a page of figures and maps, as one HTML file",
        f"output! p failure_rate repair_time {_RATES} {_CUSTOMERS}",
    ),
    "atr": Subcommand("the probability that all nodes are connected", _LINKS),
    "k-terminal": Subcommand(
        "the probability that some nodes are connected", f"terminals! {_LINKS}"
    ),
    "two-terminal": Subcommand(
        "the probability that two nodes are connected", f"source! target! {_LINKS} directed"
    ),
    "edp": Subcommand("the expected number of disconnected pairs", f"weight {_LINKS}"),
    "apc": Subcommand("the average pairwise connectivity", f"weight {_LINKS}"),
    "menc": Subcommand(
        "the expected number of nodes connected to a root",
        f"root sources weight {_LINKS} directed",
    ),
    "node-reliability": Subcommand("the probability that the working nodes are connected", _INDEX),
    "unreliability": Subcommand(
        "1 - R, accurate however small", f"q! method {_NETWORK} {_GUARANTEE} plot", _ALL
    ),
    "plan": Subcommand("what an exact answer would cost", f"polynomial {_NETWORK}", _ALL),
    "bounds": Subcommand(
        "polynomials that bound the all-terminal reliability",
        "p bounds_method depth form full plot",
    ),
    "enclose": Subcommand(
        "a guaranteed interval, for networks too wide to solve",
        f"p! gap relative {_NETWORK} plot",
        _MONOTONE,
    ),
    "estimate": Subcommand(
        "a Monte Carlo estimate", f"p! samples seed level {_NETWORK} plot", _ALL
    ),
    "importance": Subcommand(
        "the links, nodes or groups in order of importance",
        f"p! kind elements {_NETWORK} tolerance top plot",
        _ALL,
    ),
    "reachability": Subcommand(
        "each node's chance of reaching a root", f"p! root sources {_NETWORK} tolerance plot"
    ),
    "likeliest-cuts": Subcommand(
        "the likeliest sets of links that cut the network", "p! cuts directed plot", _YES_OR_NO
    ),
    "add-links": Subcommand(
        "the best links to add",
        f"p count strategy link_p candidates seed {_NETWORK} plot",
        _ALL,
    ),
    "availability": Subcommand(
        "how often outages start and how long they last",
        f"failure_rate! repair_time! {_RATES} {_NETWORK} tolerance plot",
        _MONOTONE,
    ),
    "lifetime": Subcommand(
        "the mean time to failure, and the survival curve",
        f"failure_rate distribution times per per_default {_NETWORK} plot",
        _MONOTONE,
    ),
    "survival-signature": Subcommand(
        "the chance of working, by how many elements of each type work",
        "types typed directed plot",
        (*_YES_OR_NO, "node-reliability"),
    ),
    "minimum-cuts": Subcommand("the size and the number of the minimum cuts", ""),
    "domination": Subcommand("the signed reliability domination", "terminals"),
    "chromatic-polynomial": Subcommand("the chromatic polynomial", "terminals full"),
    "tutte-polynomial": Subcommand("the Tutte polynomial", "full"),
}
