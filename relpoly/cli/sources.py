"""Where graphs come from: a file, standard input, a graph6 stream or the topohub package."""

import io
import os
import re
import sys
from argparse import Namespace
from collections.abc import Hashable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..io.formats import BY_ALIAS, detect
from ..io.graph6 import is_graph6, iter_graph6
from ..io.limits import MAX_BYTES, shown
from ..io.options import Options
from ..io.reader import find_node, load
from ..io.text import decode, read_all, unpack
from ..io.values import names_failure, names_success
from ..model.errors import InputError, LimitExceeded, RelpolyError
from ..model.inputs import as_network
from ..model.network import Network
from ..report.names import link_ids
from .flags import READING
from .messages import tell

_TOPOHUB = "topohub:"
_GRAPH6 = ("graph6", "sparse6", "g6", "s6")


@dataclass(frozen=True)
class Source:
    graph: Any
    """A NetworkX graph from a file, or a ``Network`` from a stream."""
    name: str
    """Where it came from, for messages."""
    code: str | None = None
    """Its line, if it is from a stream."""
    probability: str | None = None
    """The column or attribute that the reader turned into ``"p"``."""
    assumed: list[str] = field(default_factory=list)
    """What the command took for granted about the graph, in sentences."""

    def assume(self, note: str) -> None:
        if note not in self.assumed:
            self.assumed.append(note)

    @cached_property
    def network(self) -> Network:
        """Validated once for all calls. A graph is directed only if its directions are meant."""
        if isinstance(self.graph, Network) or not self.graph.is_directed():
            return as_network(self.graph)
        network = as_network(self.graph, "one_way")
        if network.one_way is not None:
            self.assume(f"links that work in one direction only: {network.one_way.sum():,}")
        return network

    @cached_property
    def link_ids(self) -> list[Any]:
        """The name that the file gives each link, or ``None``."""
        return link_ids(self.network)

    @property
    def counts(self) -> dict[str, int]:
        if isinstance(self.graph, Network):
            return {"nodes": self.graph.n, "edges": self.graph.m}
        return {"nodes": len(self.graph), "edges": self.graph.number_of_edges()}

    @property
    def notes(self) -> list[str]:
        if self.code:
            return []
        return [*self.graph.graph.get("notes", []), *_islands(self.graph), *self.assumed]

    def node(self, text: str) -> Hashable:
        if not isinstance(self.graph, Network):
            return find_node(self.graph, text)
        if not re.fullmatch("[0-9]{1,9}", text) or int(text) >= self.graph.n:
            raise InputError(f"{text!r} is not a node: they are 0 to {self.graph.n - 1}")
        return int(text)

    def nodes(self, words: list[str]) -> list[Hashable]:
        """A comma separates names, unless the whole word is a name."""
        found = []
        for word in words:
            try:
                found.append(self.node(word))
            except InputError:
                if not word.strip(", ") or "," not in word:
                    raise
                found += [self.node(part.strip()) for part in word.split(",") if part.strip()]
        return found


def _islands(G: Any) -> list[str]:
    """A note on a disconnected graph, whose cause is often a slip in the file."""
    import networkx as nx

    find = nx.weakly_connected_components if G.is_directed() else nx.connected_components
    components = list(find(G))
    if len(components) == 1:
        return []
    smallest = min(components, key=len)
    return [
        f"the graph has {len(components):,} components; the smallest has {len(smallest):,} of its "
        f"{len(G):,} nodes: {shown([v for v in G if v in smallest])}"
    ]


def sources(args: Namespace) -> Iterator[Source]:
    """One graph, or each graph of a stream as it arrives."""
    options = {name: getattr(args, name) for name in Options.__optional_keys__ & READING.keys()}
    options["directed"] = args.directed or None
    by_format = args.of_supply and args.directed is None and not args.ignore_direction
    column = args.p or args.q
    if isinstance(column, str) and "node-reliability" not in (args.command, args.measure):
        # The reader then takes percentages and any letter case, and names the line of a fault.
        if column != "p":
            if args.probability not in (None, column):
                raise InputError(f"{column!r} and --probability name different columns")
            options["probability"] = column
        args.p, args.q = args.p and "p", args.q and "p"
        return _checked(read(args.file, args.format, options, by_format), failing=bool(args.q))
    return read(args.file, args.format, options, by_format)


def _checked(found: Iterator[Source], failing: bool) -> Iterator[Source]:
    """Refuse a column whose name says that it holds the complement of what the flag takes."""
    for source in found:
        name = source.probability or ""
        if failing and names_success(name):
            raise InputError(
                f"the column {name!r} holds p, the probability that a link works, and not q. "
                "Give -q a column of failure probabilities, or give this one to -p of 'relpoly atr'"
            )
        if not failing and names_failure(name):
            raise InputError(
                f"the column {name!r} holds q, the probability that a link fails, and not p. "
                "Give it to -q of 'relpoly unreliability'"
            )
        if name.lower() == ("p" if failing else "q"):
            meaning = "fails" if failing else "works"
            tell("warning", f"the column {name!r} is read as the probability that a link {meaning}")
        yield source


def read(file: str, format: str | None, options: Any, by_format: bool = False) -> Iterator[Source]:
    """With ``by_format``, the one-way links of an EPANET file are kept."""
    piped = file == "-"
    name = "standard input" if piped else file
    try:
        with _opened(file) as stream:
            # Only look at what has arrived: a pipe's next line may wait for our answer to this.
            head = stream.peek(1)
            first = stream.readline(MAX_BYTES + 1)
            rest = head[len(first) :] if piped else stream.peek(1)
            if _is_stream(first, rest, piped, format):
                yield from _streamed(stream, first, name, options)
                return
            data, _ = read_all(stream, first)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}") from None
    if by_format and _is_epanet(data, name, format, options):
        options = options | {"directed": True}
    reading = load(data, name, format, options)  # its doubts are among the graph's notes
    yield Source(reading.graph, name, probability=reading.probability)


def _is_epanet(data: bytes, name: str, format: str | None, options: Any) -> bool:
    try:
        format = format or detect(name, decode(unpack(data), options.get("encoding"))[0])
    except RelpolyError:  # the reader will say why
        return False
    return BY_ALIAS.get(format.lower()) == "epanet"


def _opened(file: str) -> AbstractContextManager[io.BufferedReader]:
    if file == "-":
        if sys.stdin is None:
            raise InputError("standard input is closed")
        stdin: Any = sys.stdin.buffer
        return nullcontext(stdin if hasattr(stdin, "peek") else io.BufferedReader(stdin))
    if file.startswith(_TOPOHUB) and not os.path.lexists(file):
        return _topohub_path(file.removeprefix(_TOPOHUB)).open("rb")
    return open(file, "rb")


def _is_stream(first: bytes, rest: bytes, piped: bool, format: str | None) -> bool:
    second = rest.lstrip().partition(b"\n")[0].strip()
    if not piped and not second:
        return False
    if format is not None:
        return format.lower() in _GRAPH6
    # A title of one word, such as "Fiber", can be valid graph6. The row below it is not.
    return is_graph6(first) and not re.search(rb"[ \t,;]", second)


def _streamed(
    stream: io.BufferedReader, first: bytes, name: str, options: dict[str, Any]
) -> Iterator[Source]:
    for option, value in options.items():
        if value is not None:
            raise InputError(f"{name}: {option}= does not apply to a graph6 stream")
    try:
        for line, code, network in iter_graph6(stream, first):
            yield Source(network, f"{name}: line {line}", code)
    except (InputError, LimitExceeded) as error:
        raise type(error)(f"{name}: {error}") from None


def _topohub_path(key: str) -> Path:
    spec = find_spec("topohub")
    if spec is None or spec.origin is None:
        raise InputError(f"{_TOPOHUB}{key} needs the topohub package: pip install topohub")
    data = Path(spec.origin).parent / "data"
    paths = {
        path.relative_to(data).as_posix().removesuffix(".json"): path
        for path in data.rglob("*.json")
    }
    if key not in paths:
        close = [known for known in paths if known.lower().endswith(f"/{key.lower()}")]
        close = close or get_close_matches(key, paths, 1)
        hint = f"did you mean {_TOPOHUB}{close[0]}?" if close else "a key is like sndlib/germany50"
        raise InputError(f"topohub has no network {key!r}; {hint}")
    return paths[key]
