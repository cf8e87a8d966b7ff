"""The keywords that say how a network fails, beyond each edge's own ``p``."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, TypedDict

from ..runtime.budget import Limits
from .errors import InputError
from .numbers import Probability, check_probability
from .pickles import reduced


@dataclass(frozen=True)
class Group:
    """Edges and nodes that share a risk, such as the fibres in a duct or the lines on a tower.

    When the group fails, so do all its members. They also fail on their own. Groups may overlap,
    and fail independently of each other.

    Parameters
    ----------
    p : float or rational
        The probability that the group works.
    edges : collection of edges, optional
        Each is ``(u, v)``, which stands for all parallel edges, or ``(u, v, key)``.
    nodes : collection of nodes, optional
        A failed node is connected to nothing, itself included.
    name : hashable, optional
        Its key in results. Default: its position in ``groups``.

    Raises
    ------
    InputError
        If ``p`` is no probability, or the group has no member.

    Examples
    --------
    >>> import relpoly as rp
    >>> duct = rp.Group(0.5, edges=[("a", "b"), ("a", "c")])
    >>> rp.atr([("a", "b"), ("b", "c"), ("a", "c")], 1.0, groups=[duct])
    0.5
    """

    p: Any
    edges: Iterable[Any] = ()
    nodes: Iterable[Hashable] = ()
    name: Hashable = None

    def __post_init__(self) -> None:
        called = "a group" if self.name is None else f"the group {self.name!r}"
        check_probability(self.p, f"p of {called}")
        for kind in ("edges", "nodes"):
            members = getattr(self, kind)
            if isinstance(members, str | bytes) or not isinstance(members, Iterable):
                raise InputError(f"the {kind} of {called} must be a collection, not {members!r}")
            object.__setattr__(self, kind, tuple(members))
        if not self.edges and not self.nodes:
            raise InputError(f"{called} has no edges and no nodes")
        if not isinstance(self.name, Hashable):
            raise InputError(f"the name of a group must be hashable, not {self.name!r}")

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self, 1, self.p, self.edges, self.nodes, self.name)


class Failures(TypedDict, total=False):
    """How a network fails. ``model/reference.py`` describes each keyword."""

    node_p: Probability
    directed: bool | str | None
    groups: Iterable[Group] | None


class Keywords(Failures, Limits, total=False):
    """The keywords of a long computation on a network that fails."""


def take_failures(keywords: Keywords) -> Failures:
    """Remove the ``Failures`` from a call's keywords, which leaves its limits."""
    return {
        "node_p": keywords.pop("node_p", None),
        "directed": keywords.pop("directed", None),
        "groups": keywords.pop("groups", None),
    }


def as_groups(groups: Iterable[Group] | None) -> list[Group]:
    if groups is None:
        return []
    listed = list(groups) if isinstance(groups, Iterable) else None
    if listed is None or not all(isinstance(group, Group) for group in listed):
        raise InputError(f"groups must be a list of relpoly.Group, not {groups!r:.200}")
    return listed
