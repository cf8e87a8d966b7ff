"""Reading a network from a file: what surrounds every parser."""

import gc
import os
import warnings
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import IO, TYPE_CHECKING, Any, NamedTuple, Unpack

from ..model.errors import InputError, LimitExceeded, RelpolyWarning, warn
from ..model.reference import public
from ..runtime.memory import require_memory
from .draft import Draft, clean_name
from .formats import BY_ALIAS, FORMATS, detect
from .limits import shown
from .options import Options, check_options
from .text import decode, is_workbook, read_all, unpack

if TYPE_CHECKING:
    import networkx as nx

_MEMORY_PER_CHARACTER = 20  # what the parsers take; the graph is asked for once its size is known


class _EncodingWarning(RelpolyWarning, UnicodeWarning):
    """Names depend on an encoding that had to be guessed."""


class Reading(NamedTuple):
    graph: Any
    doubts: list[str]
    """Those of the graph's notes that tell of a guess."""
    probability: str | None
    """The column or attribute that became ``"p"``."""
    encoding_doubt: str | None


@public
def read_graph(
    path: str | os.PathLike[str] | IO[bytes] | IO[str],
    *,
    format: str | None = None,
    **options: Unpack[Options],
) -> "nx.MultiGraph":
    """Read a network from a file.

    Parallel edges, loops and isolated nodes are kept. Nodes are ints if every name in the file is
    a plain integer, and strings otherwise.

    Parameters
    ----------
    path : path or open file
        Plain or gzipped.
    format : str, optional
        ``"edgelist"``, ``"xlsx"``, ``"gml"``, ``"graphml"``, ``"json"``, ``"graph6"`` (sparse6
        too), ``"mtx"``, ``"pajek"``, ``"dimacs"`` (PACE too), ``"sndlib"``, ``"tntp"``,
        ``"epanet"`` or ``"matpower"``. By default the extension and the first lines decide.
    encoding : str, optional
        The text encoding of a file that has no byte-order mark.
    delimiter : str, optional
        The character between the columns of an edge list. A space stands for any run of blanks.
    decimal : {".", ","}, optional
        The decimal mark of an edge list.
    header : bool, optional
        Whether an edge list has a header. With ``False``, the first row is an edge.
    columns : list of str, optional
        A name for each column of an edge list, in place of the header's.
    sheet : str, optional
        The sheet of a workbook. Default: the only one that holds a table of edges.
    probability : str or False, optional
        The column or edge attribute that becomes ``"p"``, or ``False`` for none. Default: the one
        with a name such as ``p``, ``reliability`` or ``availability``.
    names : str, optional
        The node attribute that names the nodes, or ``"id"``.
    entries : {"multiplicity", "probability", "weight"}, optional
        What an entry of a Matrix Market file means. By default it counts parallel edges.
    inactive : {"keep", "drop"}, optional
        The fate of links that are closed or out of service. By default EPANET's are kept, and
        those of MATPOWER and PyPSA are dropped.
    tanks : bool, optional
        Whether EPANET's tanks are sources, as its reservoirs are. By default they are not.
    mirrored : {"merge", "keep"}, optional
        For a file that lists links once in each direction. ``"merge"`` makes each such pair one
        two-way edge. The default keeps both and warns, except in TNTP, where it merges.
    directed : bool, optional
        Keep directions. Each edge then has the attribute ``"one_way"``, for use as
        ``directed="one_way"`` in the indices. A two-way link is one edge, where it is false.
    ignore_direction : bool, optional
        Read each arc of a directed file as a two-way edge of its own.

    Returns
    -------
    networkx.MultiGraph
        With ``directed=True``, a ``MultiDiGraph``. Where the file tells, edges have ``"p"`` and
        ``"length"``, nodes have ``"pos"`` and ``"demand"``, and ``G.graph["sources"]`` lists the
        sources. ``G.graph["notes"]`` lists whatever was left out or guessed.

    Raises
    ------
    InputError
        The file is broken or ambiguous, or an option does not apply to its format. The message
        names the line and, if there is one, the keyword that settles it.
    LimitExceeded
        The file or its graph is too large for the free memory, or past a fixed limit.

    Warns
    -----
    RelpolyWarning
        The file could be read in another way too.

    Notes
    -----
    Time and memory are linear in the size of the file. Nothing in a file is executed.

    Examples
    --------
    >>> import io
    >>> G = read_graph(io.StringIO("From;To;Availability\\nOslo;Bergen;99,5%\\nOslo;Bergen;0,9"))
    >>> list(G.edges(data="p"))
    [('Oslo', 'Bergen', 0.995), ('Oslo', 'Bergen', 0.9)]
    >>> G = read_graph(io.StringIO("1 2\\n2 1\\n2 3"), directed=True, mirrored="merge")
    >>> list(G.edges(data="one_way"))
    [(1, 2, False), (2, 3, True)]
    """
    if not isinstance(path, str | os.PathLike) and not hasattr(path, "read"):
        raise InputError(f"path must be a path or an open file, not {shown(path)}")
    name = path if isinstance(path, str | os.PathLike) else getattr(path, "name", None)
    name = os.fsdecode(name) if isinstance(name, str | os.PathLike) else ""
    try:
        if isinstance(path, str | os.PathLike):
            with open(path, "rb") as file:
                data, was_text = read_all(file)
        else:
            data, was_text = read_all(path)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {shown(name)}: {cause}") from error
    if was_text:
        options = {**options, "encoding": "utf-8"}
    return read_bytes(data, name=name, format=format, **options)


def read_bytes(
    data: bytes, *, name: str = "", format: str | None = None, **options: Unpack[Options]
) -> Any:
    """``read_graph`` for a file's content. ``name`` starts each message and hints at the format."""
    reading = load(data, name, format, options)
    for doubt in reading.doubts:
        warn(f"{name}: {doubt}" if name else doubt)
    if reading.encoding_doubt:
        warnings.warn(reading.encoding_doubt, _EncodingWarning, stacklevel=3)
    return reading.graph


def load(data: bytes, name: str, format: str | None, options: Options) -> Reading:
    """As ``read_bytes``, but it leaves the warnings to the caller."""
    check_options(options)
    if format is not None and (not isinstance(format, str) or format.lower() not in BY_ALIAS):
        raise InputError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    prefix = f"{name}: " if name else ""
    try:
        with _collector_paused():
            return _parse(unpack(data), name, format and BY_ALIAS[format.lower()], options)
    except (InputError, LimitExceeded) as error:
        raise type(error)(f"{prefix}{error}") from None
    except MemoryError:
        pass  # leaving this clause frees what was read, so that the error below has room
    raise LimitExceeded(f"{prefix}reading the file needs more memory than is free")


def _parse(data: bytes, name: str, chosen: str | None, options: Options) -> Reading:
    content: str | bytes
    if chosen == "xlsx" or (chosen in (None, "edgelist") and is_workbook(data)):
        content, guess, chosen = data, None, "xlsx"
    else:
        content, guess = decode(data, options.get("encoding"))
        if not content or content.isspace():
            raise InputError("the file is empty")
        require_memory(len(content) * _MEMORY_PER_CHARACTER, "reading the file")
        chosen = chosen or detect(name, content)
    applicable = ["directed", *FORMATS[chosen].options.split()] + ["encoding"] * (chosen != "xlsx")
    for option, value in options.items():
        if value is not None and option not in applicable:
            raise InputError(f"{option}= does not apply to the format {chosen!r}")
    draft = Draft(options)
    import_module(f".{FORMATS[chosen].module}", __package__).parse(content, draft)
    G = draft.graph()
    encoding_doubt = None
    if guess:
        note = f"the file is not UTF-8, and is read as {guess} (see encoding=)"
        draft.notes.append(note)
        if example := next((v for v in G if not str(v).isascii()), None):
            encoding_doubt = f"{note}; check the name {example!r}"
    return Reading(G, draft.doubts, draft.probability, encoding_doubt)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Python's cycle collector would walk the growing graph again and again, and free nothing."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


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
