"""MATPOWER case files. The matrices are read as text; no statement is run."""

import re

from ..model.errors import InputError
from .draft import Draft
from .limits import broken, shown
from .values import finite, plain_number

_STATUS_COLUMNS = {"branch": [10], "dcline": [2], "switch": [4, 6]}  # PowerModels adds switches
_DEMAND, _GENERATOR_STATUS, _MOST_POWER = 2, 7, 8
_ISOLATED_BUS = 4
_ASSIGNMENT = r"(?m)(?:^|[;,])[ \t]*+(?:\w++\.)?(%s)[ \t]*+(\([^=\n;]{0,200})?=(?!=)[ \t]*+(\[)?"
_FILLED_TABLE = re.compile(r"^[ \t]*+\w++\.(\w++)[ \t]*+=[ \t]*+\[\s*+[-\d]", re.MULTILINE)
_OF_THE_NETWORK = re.compile("bus|branch|line|link|xfmr|trafo|transformer|conv|switch|breaker")
_DEMAND_CHANGE = re.compile(r"(?m)^[ \t]*+(?:\w++\.)?bus[ \t]*+\([^=\n;]*\bPD\b[^=\n;]*=(?!=).*")
_SCALING = re.compile(r"((?:\w+\.)?bus\(:,[^=]*\))=\1([*/])([^;]+);?")
# Distribution cases end by rescaling impedances and loads, which leaves the graph as it is.
_NAMED_COLUMNS = re.compile(r"\([^,]*,\s*\[?([A-Z_\s,]+)\]?\s*\)\s*")
_GRAPH_COLUMNS = {"BUS_I", "BUS_TYPE", "F_BUS", "T_BUS", "BR_STATUS", "GEN_BUS", "GEN_STATUS"}

_Matrix = list[tuple[int, list[str]]]


def parse(text: str, draft: Draft) -> None:
    code = _without_comments(text)
    matrices = _matrices(code, "bus|branch|dcline|switch")
    for name in ("bus", "branch"):
        if name not in matrices:
            raise InputError(f"the file has no 'mpc.{name} = [ ... ]'")
    if not matrices["bus"] and "bus3p" in code:
        raise InputError("the case has only three-phase tables, which are not read")
    isolated = set()
    for line, cells in matrices["bus"]:
        bus, kind = (_whole(cells, column, line) for column in (0, 1))
        draft.add_node(line, str(bus), {"type": kind})
        if kind == _ISOLATED_BUS:
            isolated.add(bus)
    inactive = set()
    for name, columns in _STATUS_COLUMNS.items():
        for row, (line, cells) in enumerate(matrices.get(name, []), 1):
            u, v, *states = (_whole(cells, i, line) for i in (0, 1, *columns))
            in_service = min(states) > 0 and u not in isolated and v not in isolated
            if not in_service:
                inactive.add(len(draft.edges))
            draft.add_edge(
                line, str(u), str(v), {"id": row, "kind": name, "status": int(in_service)}
            )
    draft.settle_inactive(inactive, "out-of-service branches", "drop")
    others = [
        name
        for name in _FILLED_TABLE.findall(code)
        if name not in matrices and _OF_THE_NETWORK.search(name) and "cost" not in name
    ]
    if others:
        draft.doubt(f"the tables {shown(others)} are left out, with any buses or links in them")
    _settle_demands(matrices["bus"], code, draft)
    try:
        _settle_sources(_matrices(code, "gen").get("gen"), isolated, draft)
    except InputError as error:  # the graph itself is sound
        draft.doubt(f"the sources are left out, because of {error}")


def _settle_demands(buses: _Matrix, code: str, draft: Draft) -> None:
    scale = 1.0
    for change in _DEMAND_CHANGE.finditer(code):  # distribution cases list kW, and then divide
        scaling = _SCALING.fullmatch("".join(change[0][:300].split()))
        if scaling and (factor := finite(scaling[3])):
            scale *= factor if scaling[2] == "*" else 1 / factor
        else:
            line = code.count("\n", 0, change.start()) + 1
            draft.doubt(f"the statement on line {line} changes the demands, and is not run")
            break
    demands = (finite("".join(cells[_DEMAND : _DEMAND + 1])) for _, cells in buses)
    draft.set_demands({v: x and x * scale for v, x in zip(draft.nodes, demands, strict=True)})


def _settle_sources(generators: _Matrix | None, isolated: set[int], draft: Draft) -> None:
    if generators is None:
        return
    gives_power: dict[str, bool] = {}
    for line, cells in generators:
        bus = _whole(cells, 0, line)
        if str(bus) not in draft.nodes:
            raise broken(line, f"the generator is at {bus}, which is not a listed bus")
        if _whole(cells, _GENERATOR_STATUS, line) > 0 and bus not in isolated:
            most = finite("".join(cells[_MOST_POWER : _MOST_POWER + 1]))
            gives_power[str(bus)] = gives_power.get(str(bus)) or most is None or most > 0
    draft.node_lists["sources"] = [bus for bus in draft.nodes if bus in gives_power]
    if idle := [int(bus) for bus, gives in gives_power.items() if not gives]:
        draft.notes.append(
            f"sources that can give no real power (Pmax is 0): {len(idle)}, at {shown(idle)}"
        )


def _without_comments(text: str) -> str:
    lines = []
    depth = 0  # of block comments
    for content in text.split("\n"):
        depth = max(0, depth + (content.strip() == "%{") - (content.strip() == "%}"))
        lines.append("" if depth else re.split("[%#]", content, maxsplit=1)[0])
    return "\n".join(lines)


def _matrices(code: str, names: str) -> dict[str, _Matrix]:
    matrices: dict[str, _Matrix] = {}
    line, counted = 1, 0
    for match in re.finditer(_ASSIGNMENT % names, code):
        line += code.count("\n", counted, match.end())
        counted = match.end()
        name, index, bracket = match.groups()
        columns = _NAMED_COLUMNS.fullmatch(index or "")
        if columns and _GRAPH_COLUMNS.isdisjoint(re.findall(r"\w+", columns[1])):
            continue
        if name == "switch" and not (bracket or index or name in matrices):
            continue  # a field of that name, and no table
        if index or not bracket or name in matrices:
            raise broken(
                line,
                f"a statement computes or changes {name!r}, and nothing in a file is run. Write "
                "the case out with MATPOWER's savecase",
            )
        end = code.find("]", match.end())
        if end < 0 or "=" in code[match.end() : end]:
            raise broken(line, f"the '[' of {name!r} is never closed")
        if code[end + 1 :].partition("\n")[0].strip()[:1] not in ("", ";", ","):
            raise broken(line, f"the matrix {name!r} is part of an expression, and nothing is run")
        matrices[name] = _rows(code[match.end() : end], line)
    return matrices


def _rows(body: str, first_line: int) -> _Matrix:
    rows: _Matrix = []
    cells: list[str] = []
    for line, content in enumerate((body + "\n").split("\n"), first_line):
        content, continued, _ = content.partition("...")
        parts = content.split(";")
        for i, part in enumerate(parts, 1):
            cells += part.replace(",", " ").split()
            if cells and not (continued and i == len(parts)):
                if rows and len(cells) != len(rows[0][1]):
                    raise broken(
                        line,
                        f"the row has {len(cells)} columns, but line {rows[0][0]} has "
                        f"{len(rows[0][1])}",
                    )
                rows.append((line, cells))
                cells = []
    return rows


def _whole(cells: list[str], column: int, line: int) -> int:
    if column >= len(cells):
        raise broken(line, f"the row has {len(cells)} columns, but needs at least {column + 1}")
    value = plain_number(cells[column])
    if value is None or not float(value).is_integer():
        raise broken(line, f"{shown(cells[column])} in column {column + 1} is not a whole number")
    return int(value)
