"""Completes what ``help`` shows of a public function: its real keywords and shared parameters."""

import inspect
import re
from collections.abc import Callable
from typing import Any, TypeVar, get_args

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED = """
G : graph
    A NetworkX graph, pairs of nodes, a table of edges or a symmetric matrix. Parallel edges
    fail independently.
p : float, rational, array, mapping or str
    The probability that an edge works. A float gives a float, a ``Fraction`` the exact
    rational, and a list or array a curve. A mapping from edges, or the name of an edge
    attribute, gives each edge its own.
terminals : collection of nodes
    The nodes that must be connected to each other.
root : node, or list or set of nodes
    The node to be connected to. A list or a set stands for any of its nodes.
sources : collection of nodes
    The nodes that supply the network. A working source reaches itself.
weight : mapping or str, optional
    Each node's weight, or the name of the node attribute that holds it. Default: 1.
measure : measure, optional
    Which index is meant, such as ``KTerminal([a, b])``. Default: ``AllTerminal()``.
port : relpoly.ports.Port
    A network with two poles, from `arc`, `series`, `parallel` and the like.
ax : matplotlib.axes.Axes, optional
    Where to draw. Default: a new figure.
rng : int or numpy.random.Generator, optional
    The source of randomness. The same seed gives the same result for any ``workers``.
node_p : float, rational, mapping or str, optional
    The probability that a node works. A failed node is connected to nothing, itself included.
    By default nodes never fail.
directed : bool or str, optional
    Needed for a directed graph. ``True`` makes every edge one-way, and ``False`` every edge
    two-way. With the name of an edge attribute, the edges where it is true are one-way.
groups : list of Group, optional
    Edges and nodes that share a risk, and fail together.
method : str, optional
    The exact method. The default, ``"auto"``, chooses by estimated cost.
workers : int, optional
    Threads. Results do not depend on it. Default: the available cores.
memory_limit : float, optional
    Bytes of working memory. Default: 70% of what is free.
time_limit : float, optional
    Seconds. Without it, work that is forecast at over a day is refused.
progress : bool, optional
    Whether long work shows a bar. Default: on a terminal or in a notebook.
executor : concurrent.futures.Executor or distributed.Client, optional
    Receives the batches of work in place of local threads.
checkpoint : path, optional
    A directory that keeps finished batches, so that a later call resumes.
"""
_HEADING = r"^\S[^\n]*\n-+\n|\Z"  # or the end of the text
_PARAMETERS = re.compile(rf"^Parameters\n-+\n(.*?)\n*(?={_HEADING})", re.MULTILINE | re.DOTALL)
_NEXT_SECTION = re.compile(_HEADING, re.MULTILINE)


def _entries(text: str) -> dict[str, str]:
    """The entries of a Parameters section by name. ``a, b : int`` is found under both."""
    found = {}
    for entry in re.findall(r"^\S.*(?:\n+ .*)*", text, re.MULTILINE):
        for name in entry.split("\n")[0].split(" : ")[0].split(", "):
            found[name.lstrip("*")] = entry
    return found


_SHARED_ENTRIES = _entries(_SHARED)


def public(function: Function, entries: str = "") -> Function:
    """Complete a function's signature and its NumPy-style docstring. Calls are not wrapped.

    ``**keywords: Unpack[SomeTypedDict]`` is shown as the keywords that it stands for. A parameter
    that the docstring leaves out gets its description from ``entries``, or else the shared one.
    """
    signature = inspect.signature(function)
    parameters = [x for given in signature.parameters.values() for x in _spelled_out(given)]
    function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    if function.__doc__:  # python -OO drops it
        names = [parameter.name for parameter in parameters]
        function.__doc__ = _with_parameters(
            inspect.cleandoc(function.__doc__) + "\n", names, entries
        )
    return function


def public_with(sections: str, entries: str = "") -> Callable[[Function], Function]:
    """``public``, for functions whose docstrings share the ``sections`` after the parameters."""

    def complete(function: Function) -> Function:
        if function.__doc__:
            text = inspect.cleandoc(function.__doc__) + "\n"
            place = _PARAMETERS.search(text) or _NEXT_SECTION.search(text)
            assert place is not None
            at = place.end() if place.re is _PARAMETERS else place.start()
            function.__doc__ = f"{text[:at]}{sections.lstrip()}\n{text[at:]}"
        return public(function, entries)

    return complete


def _spelled_out(parameter: inspect.Parameter) -> list[inspect.Parameter]:
    if parameter.kind is not parameter.VAR_KEYWORD:
        return [parameter]
    (keywords,) = get_args(parameter.annotation)
    return [
        inspect.Parameter(
            name,
            parameter.KEYWORD_ONLY,
            default="auto" if name == "method" else None,
            annotation=annotation,
        )
        for name, annotation in keywords.__annotations__.items()
    ]


def _with_parameters(text: str, names: list[str], common: str) -> str:
    own = _PARAMETERS.search(text)
    known = _SHARED_ENTRIES | _entries(common) | _entries(own[1] if own else "")
    entries = dict.fromkeys(known[name] for name in names if name in known)
    if not entries:
        return text
    place = own or _NEXT_SECTION.search(text)
    assert place is not None
    before, after = text[: place.start()], text[place.end() if own else place.start() :]
    return "\n".join((before.rstrip(), "", "Parameters", "-" * 10, *entries, "", after))
