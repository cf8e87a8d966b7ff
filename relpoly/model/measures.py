"""The measures that name an index. Each states which operations and methods serve it."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, ClassVar, Literal, TypeAlias, get_args

from .errors import InputError
from .pickles import reduced

Weight: TypeAlias = Mapping[Any, Any] | str | None
Root: TypeAlias = Hashable | list[Any] | set[Any]
"""One node, or a list or a set that stands for any of its nodes."""
Method: TypeAlias = Literal[
    "auto",
    "joins",
    "potts",
    "subsets",
    "factoring",
    "satyanarayana-chang",
    "inclusion-exclusion",
    "disjoint-products",
]
METHODS: tuple[str, ...] = get_args(Method)

OPERATIONS = (
    "plan",
    "unreliability",
    "enclose",
    "estimate",
    "importance",
    "add_links",
    "availability",
    "lifetime",
    "survival_signature",
    "likeliest_cuts",
    "cut_set_counts",
)
"""The functions that take ``measure=``."""

FAILURES = ("node_p", "groups", "one-way links")
"""The ways to fail that go beyond two-way edges that fail on their own."""


class Output(IntEnum):
    """What the exact methods compute. The numbers are places in an array, in no useful order."""

    CONNECTED = 0
    """The probability that the terminals are connected, or with one-way links, reached."""
    DISCONNECTED = 1
    """The probability that they are not. Beside ``INDUCED`` it is the complement of that."""
    REACHED = 2
    """The expected weight connected to the root, its own included."""
    LOST = 3
    """The expected weight not connected to the root."""
    TOGETHER = 4
    """The sum over pairs of nodes of ``w[u] * w[v] * P(u and v are connected)``."""
    APART = 5
    """The same sum with ``P(u and v are not connected)``."""
    INDUCED = 6
    """The probability that the working nodes, at least one, are connected."""
    COMPONENTS = 7
    """The expectation of ``z ** k``, where k components hold a terminal."""
    OUTAGE = 8
    """The expectation of ``z ** k``, where k is the weight that is not connected to the root."""


def _without(names: tuple[str, ...], *left_out: str) -> tuple[str, ...]:
    return tuple(name for name in names if name not in left_out)


class Measure:
    """The base of the measures."""

    operations: ClassVar[tuple[str, ...]] = OPERATIONS
    methods: ClassVar[tuple[str, ...]] = METHODS
    failures: ClassVar[tuple[str, ...]] = _without(FAILURES, "one-way links")
    value: ClassVar[Output] = Output.CONNECTED
    """The output that is the index."""
    good: ClassVar[Output] = Output.CONNECTED
    bad: ClassVar[Output] = Output.DISCONNECTED
    """These two add up to a constant. ``bad`` over that constant is the unreliability."""


@dataclass(frozen=True)
class AllTerminal(Measure):
    """The probability that all nodes are connected: all-terminal reliability (ATR).

    Examples
    --------
    >>> import relpoly as rp
    >>> rp.unreliability([(0, 1), (1, 2)], 0.5, measure=rp.AllTerminal())
    0.75
    """


@dataclass(frozen=True)
class KTerminal(Measure):
    """The probability that some nodes are connected to each other.

    Parameters
    ----------
    terminals : collection of nodes
        At least one.

    Raises
    ------
    InputError
        If there are no terminals.

    Examples
    --------
    >>> import relpoly as rp
    >>> rp.unreliability([(0, 1), (1, 2)], 0.5, measure=rp.KTerminal([0, 1]))
    0.5
    """

    terminals: Iterable[Hashable]

    def __post_init__(self) -> None:
        object.__setattr__(self, "terminals", as_nodes(self.terminals, "terminals"))


@dataclass(frozen=True)
class Supply(Measure):
    """The probability that each target is reached from some source.

    Parameters
    ----------
    sources : collection of nodes
        At least one. A working source reaches itself.
    targets : collection of nodes, optional
        Default: all nodes, the sources included.

    Raises
    ------
    InputError
        If there are no sources, or ``targets`` is empty.

    Examples
    --------
    >>> import relpoly as rp
    >>> rp.unreliability([(0, 1), (1, 2)], 0.5, measure=rp.Supply([0, 2]))
    0.25
    """

    sources: Iterable[Hashable]
    targets: Iterable[Hashable] | None = None

    operations = _without(OPERATIONS, "cut_set_counts")
    failures = FAILURES

    def __post_init__(self) -> None:
        object.__setattr__(self, "sources", as_nodes(self.sources, "sources"))
        if self.targets is not None:
            object.__setattr__(self, "targets", as_nodes(self.targets, "targets"))

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self, 1, self.sources, self.targets)


class AnyTarget(Supply):
    """What ``two_terminal`` asks: the probability that some target is reached."""


@dataclass(frozen=True)
class DisconnectedPairs(Measure):
    """The expected number of disconnected pairs of nodes (EDP).

    Parameters
    ----------
    weight : mapping or str, optional
        Each node's weight, or the attribute that holds it. A pair counts as the product of its
        two weights. Default: 1.

    Examples
    --------
    >>> import relpoly as rp
    >>> rp.importance([(0, 1), (1, 2)], 0.5, measure=rp.DisconnectedPairs())
    {(0, 1): -1.5, (1, 2): -1.5}
    """

    weight: Weight = field(default=None, hash=False)

    operations = _without(OPERATIONS, "survival_signature", "likeliest_cuts", "cut_set_counts")
    methods = ("auto", "joins", "potts", "subsets", "factoring")
    value = bad = Output.APART
    good = Output.TOGETHER


@dataclass(frozen=True)
class ConnectedNodes(Measure):
    """The expected weight of the nodes connected to a root, itself included (MENC).

    Parameters
    ----------
    root : node, or list or set of nodes
        A list or a set stands for any of its nodes, such as the sources of a network.
    weight : mapping or str, optional
        Each node's weight, or the attribute that holds it, such as its demand. Default: 1.

    Examples
    --------
    >>> import relpoly as rp
    >>> demand = {0: 0, 1: 1, 2: 3}
    >>> rp.unreliability([(0, 1), (1, 2)], 0.5, measure=rp.ConnectedNodes(0, demand))
    0.6875
    """

    root: Root = field(hash=False)
    weight: Weight = field(default=None, hash=False)

    operations = DisconnectedPairs.operations
    methods = ("auto", "joins", "potts", "subsets", "factoring")
    failures = FAILURES
    value = good = Output.REACHED
    bad = Output.LOST


@dataclass(frozen=True)
class NodeConnectedness(Measure):
    """The probability that the working nodes, at least one, are connected. Links never fail.

    ``p`` is then the probability that a node works. A further working node can disconnect the
    others, so this measure is not monotone.

    Examples
    --------
    >>> import relpoly as rp
    >>> rp.unreliability([(0, 1), (1, 2)], 0.5, measure=rp.NodeConnectedness())
    0.25
    """

    operations = _without(OPERATIONS, "enclose", "availability", "lifetime", "likeliest_cuts")
    methods = ("auto", "joins", "subsets")
    failures = ()
    value = good = Output.INDUCED


ALL_TERMINAL = AllTerminal()
MEASURES = (AllTerminal, KTerminal, Supply, DisconnectedPairs, ConnectedNodes, NodeConnectedness)


def check_measure(measure: object, operation: str) -> None:
    """Refuse what is no measure, or one that ``operation`` does not serve."""
    listed = operation in OPERATIONS
    if isinstance(measure, MEASURES) and (not listed or operation in measure.operations):
        return
    served = [kind for kind in MEASURES if not listed or operation in kind.operations]
    names = ", ".join(f"{kind.__name__}(...)" for kind in served)
    if isinstance(measure, MEASURES):
        raise InputError(f"{operation} does not serve {type(measure).__name__}; use {names}")
    raise InputError(f"measure must be one of {names}, not {measure!r}")


def terminal_measure(terminals: Iterable[Hashable] | None) -> Measure:
    """The measure behind an optional ``terminals`` argument."""
    return ALL_TERMINAL if terminals is None else KTerminal(terminals)


def any_of(root: Root) -> list[Hashable]:
    """The nodes that a root stands for. A tuple or a frozenset is one node's label."""
    return list(root) if isinstance(root, list | set) else [root]


def as_nodes(nodes: Any, name: str) -> tuple[Hashable, ...]:
    """A collection of at least one node, as a tuple."""
    if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable):
        raise InputError(f"{name} must be a collection of nodes, such as a list, not {nodes!r}")
    if isinstance(nodes, Mapping) and any(flag is False for flag in nodes.values()):
        raise InputError(f"the {name} are a mask of True and False; give the nodes themselves")
    if not (found := tuple(nodes)):
        raise InputError(f"there are no {name}")
    return found
