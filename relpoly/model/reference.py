"""Completes what ``help`` shows of a public function: its real keywords and shared text."""

import inspect
import re
from collections.abc import Callable
from typing import Any, TypeVar, get_args

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED = """
Parameters
----------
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

Raises
------
InputError
    If an argument is invalid.
LimitExceeded
    If the work is past a limit.
"""
_ORDER = (
    "",
    "Parameters",
    "Returns",
    "Yields",
    "Raises",
    "Warns",
    "See Also",
    "Notes",
    "References",
    "Examples",
)
"""Of a docstring's sections. The first, which has no heading, is the summary."""


def public_with(*family: str) -> Callable[[Function], Function]:
    """Completes a function's signature and its NumPy-style docstring. Calls are not wrapped.

    ``**keywords: Unpack[SomeTypedDict]`` is shown as the keywords that it stands for. A section,
    a parameter or an error that the docstring leaves out comes from the texts of its ``family``,
    or else from the text that all functions share.
    """
    shared = [_sections(text) for text in (_SHARED, *family)]

    def complete(function: Function) -> Function:
        signature = inspect.signature(function)
        parameters = [x for given in signature.parameters.values() for x in _spelled_out(given)]
        function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        if function.__doc__:  # python -OO drops it
            layers = [*shared, _sections(inspect.cleandoc(function.__doc__))]
            function.__doc__ = _merged(layers, [x.name for x in parameters if x.name != "self"])
        return function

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


def _sections(text: str) -> dict[str, str]:
    parts = ["", *re.split(r"^(\S.*)\n-+\n", text, flags=re.MULTILINE)]
    return {heading: body.strip() for heading, body in zip(parts[::2], parts[1::2], strict=True)}


def _entries(layers: list[dict[str, str]], heading: str) -> dict[str, str]:
    """The entries of a section by name. ``a, b : int`` is found under both."""
    text = "\n".join(layer.get(heading, "") for layer in layers)
    return {
        name.lstrip("*"): entry
        for entry in re.findall(r"^\S.*(?:\n+ .*)*", text, re.MULTILINE)
        for name in entry.split("\n")[0].split(" : ")[0].split(", ")
    }


def _merged(layers: list[dict[str, str]], names: list[str]) -> str:
    """Later layers take the place of earlier ones. ``names`` are those of the parameters."""
    sections = {heading: body for layer in layers for heading, body in layer.items()}
    known = _entries(layers, "Parameters")
    sections["Parameters"] = "\n".join(dict.fromkeys(known[x] for x in names if x in known))
    likely = {"InputError": bool(names), "LimitExceeded": "time_limit" in names}
    errors = {k: v for k, v in _entries(layers[:1], "Raises").items() if likely[k]}
    sections["Raises"] = "\n".join((errors | _entries(layers[1:], "Raises")).values())
    return "\n".join(
        f"{heading}\n{'-' * len(heading)}\n" * bool(heading) + sections[heading] + "\n"
        for heading in sorted(sections, key=_ORDER.index)
        if sections[heading]
    )


public = public_with()
"""The same for a function of no family."""
