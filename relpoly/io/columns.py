"""The cells of an edge list as values: numbers, names of nodes, and NetworkX's dictionaries."""

import ast
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from .limits import broken, shown
from .options import Options
from .values import INTEGER, has_two_readings, names_probability, number

_WHOLE_FLOAT = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.0+|(?:\.[0-9]+)?[eE]\+(?:0[0-9]|1[0-4]))?")
_WIDE_DIGITS = str.maketrans("０１２３４５６７８９", "0123456789")
_MISSING = {"nan", "na", "n/a", "null", "none", "inf", "-", "?"}
_PLAIN_COLUMN = re.compile(r"(?:-?[0-9]{1,30}+(?:\.[0-9]{1,30}+)?+(?:e[+-][0-9]{1,2}+)?+\n)*+")
_NUMPY_SCALAR = re.compile(r"(?:u?int|float|bool|str)\d*_?|longdouble")
_LONGEST_DICTIONARY = 10_000


def convert_columns(
    cells: dict[str, list[str]], lines: list[int], options: Options
) -> dict[str, Sequence[Any]]:
    """Numbers if every filled cell of a column is one, else text. An empty cell is ``None``."""
    plain = {name for name, column in cells.items() if _is_plain(column)}
    numeric = [
        name
        for name, column in cells.items()
        if name in plain or all(number(cell) is not None for cell in set(column) if cell)
    ]
    decimal: str | None = options.get("decimal")
    if decimal is None and len(plain) < len(numeric):
        decimal = _decimal_mark(cell for name in numeric for cell in cells[name])
    unchecked = options.get("probability") is False
    chosen = "" if unchecked else str(options.get("probability") or "p").lower()
    columns: dict[str, Sequence[Any]] = {}
    for name, column in cells.items():
        if name == chosen:
            columns[name] = column  # the draft checks it, and quotes the cell if it is wrong
            if name in plain and name == "p":
                chances = list(map(float, column))
                columns[name] = chances if min(chances) >= 0 and max(chances) <= 1 else column
        elif name in plain and decimal != ",":
            columns[name] = [float(x) if "." in x or "e" in x else int(x) for x in column]
        elif name in numeric:
            for line, cell in zip(lines, column, strict=True):
                if decimal is None and "," in cell and has_two_readings(cell):
                    raise broken(
                        line,
                        f"the comma in {cell!r} could mark decimals or thousands. Pass "
                        "decimal=',' or decimal='.'",
                    )
            # A percentage of a probability stays text, lest it be divided twice.
            keep = names_probability(name) and not unchecked
            value = {x: x if keep and "%" in x else number(x, decimal) for x in set(column)}
            columns[name] = [value[cell] for cell in column]
        else:
            columns[name] = [cell or None for cell in column]
    return columns


def _is_plain(column: Sequence[str]) -> bool:
    """Whether every cell is a number as programs write it. One match checks the whole column."""
    text = "\n".join(column) + "\n"
    return text.count("\n") == len(column) and _PLAIN_COLUMN.fullmatch(text) is not None


def _decimal_mark(cells: Iterable[str]) -> str | None:
    clear = {cell for cell in set(cells) if cell and not has_two_readings(cell)}
    marks = {cell[max(cell.rfind("."), cell.rfind(","))] for cell in clear} & {".", ","}
    return marks.pop() if len(marks) == 1 else None


def spellings(lines: dict[str, int]) -> dict[str, str]:
    """The names to be respelled. Where all are whole numbers, ``3.0`` and ``3e+00`` are ``3``."""
    if all(map(INTEGER.fullmatch, lines)):
        return {}
    plain = {}
    for name in (name for name in lines if name.lower() not in _MISSING):
        plain[name] = text = name.translate(_WIDE_DIGITS)
        if not (_WHOLE_FLOAT.fullmatch(text) and float(text).is_integer()):
            return {}
    for name, line in lines.items():
        if name not in plain:
            raise broken(line, f"{name!r} marks a missing value among numbered nodes")
    return {name: str(int(float(text))) for name, text in plain.items()}


def dictionary(source: str, line: int) -> dict[str, Any]:
    """The ``{'weight': 2}`` that NetworkX writes after an edge. It is parsed, and never run."""
    if source == "{}":
        return {}
    with suppress(ValueError, TypeError, SyntaxError, AttributeError, MemoryError, RecursionError):
        tree = ast.parse(source[:_LONGEST_DICTIONARY], mode="eval")
        if re.search(r"np\.|nan|inf", source):
            tree = _PlainScalars().visit(tree)
        return {str(name): value for name, value in ast.literal_eval(tree).items()}
    raise broken(line, f"{shown(source)} is not a dictionary of plain values")


class _PlainScalars(ast.NodeTransformer):
    """Turns ``np.float64(0.9)``, ``np.True_`` and ``nan`` into the literals that they stand for."""

    def visit(self, node: ast.AST) -> Any:
        match node:
            case ast.Call(ast.Attribute(ast.Name("np"), kind), [value], []):
                return self.visit(value) if _NUMPY_SCALAR.fullmatch(kind) else node
            case ast.Attribute(ast.Name("np"), "True_" | "False_" as word):
                return ast.Constant(word == "True_")
            case ast.Name("nan" | "inf" as word):
                return ast.Constant(float(word))
        return self.generic_visit(node)
