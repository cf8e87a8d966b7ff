"""Reading a network from a file: the choice of format, and what surrounds every parser."""

import os
import re
import warnings
from collections.abc import Callable, Hashable
from pathlib import PurePath
from typing import IO, Any, NamedTuple, Unpack

from ..model.errors import InputError, LimitExceeded
from ..runtime.memory import require_memory
from . import edgelist, epanet, gml, graph6, graphml, matpower, matrixmarket, nodelink
from .draft import Draft, clean_name
from .limits import MAX_BYTES, check_bytes, shown
from .options import Options, check_options
from .text import decode


class Format(NamedTuple):
    parse: Callable[[str, Draft], None]
    aliases: str
    """Extensions, which also serve as values of ``format``."""
    options: str
    """Those that apply, beside ``encoding``."""
    signature: str | None = None
    """A pattern that finds the format in the start of a file."""


_RECORDS = "probability names ignore_direction"
FORMATS = {
    "edgelist": Format(
        edgelist.parse, "csv tsv edges", "probability delimiter decimal header columns"
    ),
    "graphml": Format(graphml.parse, "xml", _RECORDS, r"\A\s*+<(?:[?!]|(?:\w+:)?graphml)"),
    "json": Format(nodelink.parse, "node-link", _RECORDS, r'\A\s*+(?:\{\s*+["}]|\[\s*+[\[{])'),
    "mtx": Format(
        matrixmarket.parse, "mm matrixmarket", "entries ignore_direction", r"\A\s*+%+MatrixMarket"
    ),
    "gml": Format(gml.parse, "", _RECORDS, r"^[ \t]*+graph\s*+\["),
    "epanet": Format(
        epanet.parse, "inp", "inactive", r"^[ \t]*+\[(?:TITLE|JUNCTIONS|RESERVOIRS|TANKS|PIPES)\]"
    ),
    "matpower": Format(
        matpower.parse, "m", "inactive", r"^[ \t]*+(?:function\b[^\n=]*+=|mpc\.\w++[ \t]*+=)"
    ),
    "graph6": Format(graph6.parse, "g6 s6 sparse6", ""),
}
_BY_ALIAS = {alias: name for name, x in FORMATS.items() for alias in (name, *x.aliases.split())}
_HEAD = 1 << 16
_MEMORY_PER_CHARACTER = 30


def read_graph(
    path: str | os.PathLike[str] | IO[bytes] | IO[str],
    *,
    format: str | None = None,
    **options: Unpack[Options],
) -> Any:
    """Read a network from a file, as a NetworkX ``MultiGraph``.

    ``path`` is a path or an open file, plain or gzipped. ``format`` is ``"edgelist"``, ``"gml"``,
    ``"graphml"``, ``"json"``, ``"graph6"`` (sparse6 too), ``"mtx"``, ``"epanet"`` or
    ``"matpower"``; by default the extension decides, and failing that the content.

    Parallel edges, loops and isolated nodes are kept. Nodes are ints if every name in the file is
    a plain integer, and strings otherwise. A probability column becomes the edge attribute
    ``"p"``, and coordinates become the node attribute ``"pos"``. ``G.graph["notes"]`` lists
    whatever was left out or guessed. Time and memory are linear in the size of the file.

    A broken or ambiguous file raises ``InputError``, which names the line and, if there is one,
    the keyword that settles it: ``encoding``, ``delimiter``, ``decimal``, ``header``, ``columns``,
    ``probability``, ``names``, ``entries``, ``inactive`` or ``ignore_direction``.

    >>> import io
    >>> G = read_graph(io.StringIO("From;To;Availability\\nOslo;Bergen;99,5%\\nOslo;Bergen;0,9"))
    >>> list(G.edges(data="p"))
    [('Oslo', 'Bergen', 0.995), ('Oslo', 'Bergen', 0.9)]
    """
    if not isinstance(path, str | os.PathLike) and not hasattr(path, "read"):
        raise InputError(f"path must be a path or an open file, not {shown(path)}")
    name = path if isinstance(path, str | os.PathLike) else getattr(path, "name", None)
    name = os.fsdecode(name) if isinstance(name, str | os.PathLike) else ""
    try:
        if isinstance(path, str | os.PathLike):
            with open(path, "rb") as file:
                data: bytes | str = file.read(MAX_BYTES + 1)
        else:
            data = path.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {shown(name)}: {cause}") from error
    if isinstance(data, str):
        data, options = data.encode(errors="surrogatepass"), {**options, "encoding": "utf-8"}
    return read_bytes(data, name=name, format=format, **options)


def read_bytes(
    data: bytes, *, name: str = "", format: str | None = None, **options: Unpack[Options]
) -> Any:
    """``read_graph`` for a file's content. ``name`` starts each message and hints at the format."""
    check_options(options)
    if format is not None and (not isinstance(format, str) or format.lower() not in _BY_ALIAS):
        raise InputError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    draft = Draft(options)
    try:
        check_bytes(len(data))
        text, guess = decode(data, options.get("encoding"))
        if not text.strip():
            raise InputError("the file is empty")
        require_memory(len(text) * _MEMORY_PER_CHARACTER, "reading the file")
        chosen = _BY_ALIAS[format.lower()] if format else _detect(name, text)
        for option, value in options.items():
            if value is not None and option not in ("encoding", *FORMATS[chosen].options.split()):
                raise InputError(f"{option}= does not apply to the format {chosen!r}")
        FORMATS[chosen].parse(text, draft)
        G = draft.graph()
    except (InputError, LimitExceeded) as error:
        raise type(error)(f"{name}: {error}" if name else str(error)) from None
    if guess:
        note = f"the file is not UTF-8, and is read as {guess} (see encoding=)"
        draft.notes.append(note)
        if example := next((v for v in G if not str(v).isascii()), None):
            warnings.warn(f"{note}; check the name {example!r}", UnicodeWarning, stacklevel=3)
    return G


def _detect(name: str, text: str) -> str:
    extension = PurePath(name.lower().removesuffix(".gz")).suffix[1:]
    if extension in _BY_ALIAS:
        return _BY_ALIAS[extension]
    for candidate, (_, _, _, signature) in FORMATS.items():
        if signature and re.search(signature, text[:_HEAD], re.MULTILINE | re.IGNORECASE):
            return candidate
    # A title of one word can be valid graph6, but the rows below it are not.
    lines = text.strip().split("\n", 2)[:2]
    return "graph6" if all(graph6.is_graph6(line.encode()) for line in lines) else "edgelist"


def find_node(G: Any, text: str) -> Hashable:
    """The node of a graph from a file that a user means by ``text``: by name, or else by label."""
    text = clean_name(text)
    found = [v for v in G if str(v) == text] or [
        v
        for v, data in G.nodes(data=True)
        if any(clean_name(str(data[key])) == text for key in ("label", "name") if key in data)
    ]
    if len(found) > 1:
        raise InputError(f"{text!r} is the label of the nodes {shown(found)}; name one of those")
    if not found:
        raise InputError(f"{text!r} is not a node of the graph, which has {shown(list(G))}")
    node: Hashable = found[0]
    return node
