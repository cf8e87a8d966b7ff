"""The formats, how each is recognised, and the way forward from those that are not read."""

import re
from pathlib import PurePath
from typing import NamedTuple

from ..model.errors import InputError


class Format(NamedTuple):
    module: str
    """It has ``parse(text, draft)``, and is imported only for a file of this format."""
    aliases: str
    """Other values of ``format``."""
    options: str
    """Those that apply, beside ``encoding`` and ``directed``."""
    start: str | None = None
    """A pattern for the first lines. It is sure enough to overrule an edge list's extension."""
    anywhere: str | None = None
    """A pattern for any line near the start."""


_TABLE = "probability decimal header columns mirrored inactive"
_ARCS = "ignore_direction mirrored"
_RECORDS = f"probability names {_ARCS}"
FORMATS = {
    "edgelist": Format("edgelist", "csv tsv edges", f"delimiter {_TABLE}"),
    "xlsx": Format("workbook", "", f"sheet {_TABLE}"),
    "sndlib": Format(
        "sndlib",
        "",
        "mirrored",
        r"(?:#.*+\s*+)*+(?:\?SNDlib|(?:META|NODES)\s*+\(\s*$)"
        r"|(?:<[?!][^>]*+>\s*+)*+<(?:\w+:)?\w+\s[^>]*sndlib\.zib\.de",
    ),
    "graphml": Format("graphml", "xml", _RECORDS, r"<(?:[?!]|(?:\w+:)?graphml)"),
    "json": Format("nodelink", "node-link", _RECORDS, anywhere=r'\A\s*+(?:\{\s*+["}]|\[\s*+[\[{])'),
    "mtx": Format("matrixmarket", "mm matrixmarket", f"entries {_ARCS}", r"%+MatrixMarket"),
    "pajek": Format(
        "pajek",
        "net",
        _RECORDS,
        r"(?:(?:[%#]|/\*|\*(?:network|partition|vector)\b).*+\s*+)*+\*vertices[ \t]++\d",
    ),
    "dimacs": Format(
        "dimacs",
        "pace col gr stp",
        f"probability {_ARCS}",
        r"(?:(?:c\b|[%#]).*+\s*+)*+p[ \t]++[a-z]++(?:[ \t]++\d++){2,}[ \t]*$"
        r"|33D32945|SECTION[ \t]++(?:Graph|Comments?)\s++(?:Nodes|Name)\b",
    ),
    "tntp": Format("tntp", "", "mirrored", r"(?:(?:~|<[A-Z ]++>).*+\s*+)*?<NUMBER OF [A-Z]++>"),
    "gml": Format("gml", "", _RECORDS, anywhere=r"^[ \t]*+graph\s*+\["),
    "epanet": Format(
        "epanet",
        "inp",
        "inactive tanks",
        anywhere=r"^[ \t]*+\[(?:TITLE|JUNCTIONS|RESERVOIRS|TANKS|PIPES)\]",
    ),
    "matpower": Format(
        "matpower", "m", "inactive", anywhere=r"^[ \t]*+(?:function\b[^\n=]*+=|mpc\.\w++[ \t]*+=)"
    ),
    "graph6": Format("graph6", "g6 s6 sparse6", ""),
}
BY_ALIAS = {alias: name for name, x in FORMATS.items() for alias in (name, *x.aliases.split())}

# Plain edge lists are often called .net or .gr too, so these formats go by their content alone.
_BY_CONTENT = ("xlsx", "sndlib", "pajek", "dimacs", "tntp")
_NOT_READ = {
    r"(?:(?://|#).*+\s*+|/\*(?s:.*?)\*/\s*+)*+(?:strict\s++)?(?:di)?graph\b"
    r'\s*+(?:"[^"]*+"|[\w.]++)?\s*+\{(?![\'}])': (
        "Graphviz DOT",
        "Graphviz converts it: gv2gml -o net.gml net.dot",
    ),
    r'\{(?s:.*?)"_class"\s*+:\s*+"pandapowerNet"': (
        "pandapower JSON",
        "In Python, relpoly.from_pandapower(pandapower.from_json(path)) gives its graph",
    ),
    r'\{(?s:.*?)"type"\s*+:\s*+"FeatureCollection"': (
        "GeoJSON",
        "To join its lines at their ends: G = momepy.gdf_to_nx(geopandas.read_file(path).explode(),"
        " integer_labels=True); networkx.write_edgelist(G, 'net.edges', data=False)",
    ),
}
_PSSE = (
    "PSS/E RAW",
    "MATPOWER converts it, in MATLAB or Octave: psse2mpc('case.raw', 'case.m')",
)
# The first record is a change code and the base power, and a later one ends the bus data.
_PSSE_START = r"(?:@!.*+\s*+)*+[01][ \t,]++\d++\.?\d*+"
_PSSE_SIGN = r"\A.*/.*(?:PSS|RAW)|^@!IC\b|^[ \t]*+0[ \t]*+/[ \t]*+END OF (?:BUS|SYSTEM)"
_PSSE_END = r"^[ \t]*+[0Q][ \t]*+(?:/|$)|\A0,.*\n.*\n.*\n.*'"
_HEAD = 1 << 16
_FLAGS = re.MULTILINE | re.IGNORECASE


def detect(name: str, text: str) -> str:
    """The format of a file, by its name and its first lines."""
    head = text[:_HEAD].lstrip()
    extension = PurePath(name.lower().removesuffix(".gz")).suffix[1:]
    _refuse_by_name(head, extension)
    named = BY_ALIAS.get(extension)
    if named and named not in ("edgelist", *_BY_CONTENT) and extension != "xml":
        return named
    for candidate, form in FORMATS.items():
        if form.start and re.match(form.start, head, _FLAGS):
            return candidate
    if named and named not in _BY_CONTENT:
        return named
    for candidate, form in FORMATS.items():
        if form.anywhere and re.search(form.anywhere, head, _FLAGS):
            return candidate
    if extension == "tntp":  # a table of nodes or flows, which would pass for an edge list
        return "tntp"
    return "graph6" if _is_graph6(text) else "edgelist"


def _refuse_by_name(head: str, extension: str) -> None:
    found = [x for pattern, x in _NOT_READ.items() if re.match(pattern, head, _FLAGS)]
    if re.match(_PSSE_START, head) and re.search(_PSSE_SIGN, head, _FLAGS):
        found.append(_PSSE)
    if extension == "raw" and re.search(_PSSE_END, head, _FLAGS):
        found.append(_PSSE)
    for what, way in found:
        raise InputError(f"the file is {what}, which is not read. {way}")


def _is_graph6(text: str) -> bool:
    # A title of one word can be valid graph6, but the rows below it are not.
    lines = text.strip().split("\n", 2)[:2]
    # The first test spares most files the import of NumPy.
    if any(re.search(r"[,0-57-9]|[^<\s]\s+\S", line) for line in lines):
        return False
    from .graph6 import is_graph6

    return all(is_graph6(line.encode()) for line in lines)
