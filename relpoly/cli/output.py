"""Results as readable text, CSV and JSON. The formats are set out in docs/command-line.md."""

import csv
import json
import math
import sys
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

from gmpy2 import mpq, mpz

from ..model.notation import TEXT, Style
from ..model.polynomial import Polynomial
from .messages import printable, tell
from .result import Node, Result
from .sources import Source

JSON_FORMAT, JSON_VERSION = "relpoly.result", 1

_FULL = Style(terms=sys.maxsize, digits=sys.maxsize)
_DIGITS = 6
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write(result: Result, source: Source, args: Namespace, first: bool) -> None:
    """Print one graph's result. ``first`` is false for the later graphs of a stream."""
    form = args.form or "F"
    if args.json:
        document = _document(result, source, args.command, form)
        print(json.dumps(document, indent=None if source.code else 2, default=_for_json))
    elif source.code:
        _write_line(result.tabulated(form), source.code, bool(args.csv), first)
    elif args.csv:
        table = result.tabulated(form)
        facts = table.facts
        _write_csv([[*table.columns, *facts], *([*row, *facts.values()] for row in table.rows)])
    elif result.summary:
        _write_summarised(result, bool(args.full))
    else:
        _write_text(result.tabulated(form) if args.form else result, bool(args.full))
    sys.stdout.flush()


def _document(result: Result, source: Source, command: str, form: Any) -> dict[str, Any]:
    document: dict[str, Any] = {"format": JSON_FORMAT, "version": JSON_VERSION, "command": command}
    if source.code:
        document["graph"] = source.code
    document |= {**source.counts, **{name: _finite(x) for name, x in result.facts.items()}}
    for name, poly in result.polynomials.items():
        document[name] = json.loads(poly.to_json(form=form))
    if result.columns:
        document["results"] = [
            {name: _finite(cell) for name, cell in zip(result.columns, row, strict=True)}
            for row in result.rows
        ]
    return document


def _finite(cell: Any) -> Any:
    """JSON has no infinity, which is the cost of a hopeless plan."""
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell


def _for_json(cell: Any) -> Any:
    """Exact numbers become strings, since most readers round a JSON number to a float."""
    return cell.label if isinstance(cell, Node) else str(cell)


def _write_line(result: Result, code: str, as_csv: bool, first: bool) -> None:
    """One field a column: its cells, with spaces between."""
    kept = range(result.echoes, len(result.columns))
    fields = [" ".join([str(row[column]) for row in result.rows]) for column in kept]
    if not as_csv:
        print("\t".join([code, *fields]))
        return
    header = [["graph", *result.columns[result.echoes :]]] if first else []
    _write_csv([*header, [Node(code), *fields]])


def _write_csv(rows: Iterable[Iterable[Any]]) -> None:
    # The writer quotes a cell for the characters of its line end, so that has to be both.
    writer = csv.writer(_Lines(), lineterminator="\r\n")
    writer.writerows([_inert(cell) if isinstance(cell, Node) else cell for cell in r] for r in rows)


class _Lines:
    def write(self, row: str) -> None:
        print(row.removesuffix("\r\n"))


def _inert(node: Node) -> str:
    """A spreadsheet takes a cell for a formula by its first character."""
    name = str(node)
    return f"'{name}" if name.startswith(_FORMULA_STARTS) else name


def rounded(cell: Any, error: float = 0.0) -> str:
    """A float to six digits, or as many more as keep a guaranteed ``error`` true.

    Near 1 they are the digits of its distance from 1.
    """
    if not isinstance(cell, float):
        return printable(str(cell))
    digits = _DIGITS - math.ceil(math.log10(1 - cell)) if 0.9 < cell < 1 else _DIGITS
    if error and 0 < cell <= 1:
        digits = max(digits, math.ceil(math.log10(cell / error)) + 2)
    return repr(float(f"{cell:.{min(digits, 17)}g}")).removesuffix(".0")


def _write_summarised(result: Result, full: bool) -> None:
    _write_aligned([[f"{name}:", text] for name, text in result.summary])
    print()
    rows = [
        [printable(str(cell)) if full else rounded(cell, result.error) for cell in row]
        for row in result.rows[: result.shown]
    ]
    _write_aligned([list(result.columns), *rows])


def _write_text(result: Result, full: bool) -> None:
    cut = False

    def typeset(poly: Polynomial) -> str:
        nonlocal cut
        text = poly._typeset(_FULL if full else TEXT)
        cut = cut or TEXT.dots in text or "e+" in text
        return text

    def shown(cell: Any) -> str:
        is_coefficient = result.listing and result.columns[0] == "i" and isinstance(cell, mpz | mpq)
        return typeset(Polynomial([cell])) if is_coefficient else printable(str(cell))

    pairs = {name: typeset(poly) for name, poly in result.polynomials.items()}
    rows = [[shown(cell) for cell in row] for row in result.rows]
    if result.listing or len(rows) > 1:
        _write_aligned([list(map(printable, result.columns)), *rows])
        if result.facts:
            print()
    elif rows:
        pairs = dict(list(zip(result.columns, rows[0], strict=True))[result.echoes :])
    if len(pairs) == 1 and not result.facts:
        print(*pairs.values())
    else:
        pairs |= {name: str(fact) for name, fact in result.facts.items()}
        _write_aligned([[f"{name}:", text] for name, text in pairs.items()])
    if cut:
        sys.stdout.flush()
        tell("note", "this is abbreviated; --full, --json and --csv print it all")


def _write_aligned(rows: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join([*map(str.ljust, row[:-1], widths), row[-1]]))
