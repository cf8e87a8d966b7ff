"""Delimited text to rows of cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import count, repeat
from string import ascii_letters, digits
from typing import NamedTuple

from ..model.errors import InputError
from .delimiter import BLANKS, DELIMITERS, find_delimiter
from .draft import clean_name
from .limits import broken, check_elements
from .values import number

COMMENT_MARKS = ("#", "%", "//", "```")

_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)")
_HINT = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_NEEDS_SCAN = re.compile("[\"'“„#{]")
_PLAIN_CHARACTERS = ascii_letters + digits + "!$&()*+,-.:;<=>?@[]^_|~"
_BATCH = 1 << 16  # characters that are split into lines at a time


class Row(NamedTuple):
    line: int
    cells: list[str]
    """Without quotes, outer blanks, or empty cells at the end. Never empty."""
    closed: bool = False
    """Whether quotes or a delimiter show where the first cell ends."""
    width: int = 0
    """The number of cells, with the empty ones at the end."""


@dataclass(frozen=True)
class Table:
    delimiter: str
    rows: list[Row]
    comments: list[tuple[int, str]]


def split_table(text: str, delimiter: str | None) -> Table:
    check_elements(text.count("\n"), "lines")
    if hint := _HINT.match(text):  # as Excel reads and writes it
        text, delimiter = text[hint.end() - 1 :], delimiter or hint[1]
    table = Table(delimiter or find_delimiter(data_lines(text)), [], [])
    separator = None if table.delimiter == BLANKS else table.delimiter
    resume = 0  # a quoted cell can take several lines
    for first, offset, batch in _batches(text):
        if offset >= resume and _plain_lines(table.delimiter).fullmatch(batch):
            # The copy of each list has no spare room.
            split = [content.split(separator)[:] for content in batch.split("\n")]
            table.rows.extend(
                map(Row._make, zip(count(first), split, repeat(True), map(len, split)))
            )
            continue
        for line, start, content in _lines(first, offset, batch):
            if start < resume:
                continue
            if is_comment(content):
                table.comments.append((line, content.strip()))
                continue
            if _NEEDS_SCAN.search(content):
                cells, resume = _scan(text, start, line, table.delimiter)
            else:
                cells = content.split(separator)
            closed = len(cells) > 1 or content.lstrip().startswith(('"', "'"))
            cells, width = [clean_name(cell) for cell in cells], len(cells)
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                table.rows.append(Row(line, cells, closed, width))
    return table


@cache
def _plain_lines(delimiter: str) -> re.Pattern[str]:
    """Lines that need only be split: ASCII cells without quotes, comments or outer blanks."""
    mark = re.escape(delimiter)
    word = f"[{re.escape(_PLAIN_CHARACTERS.replace(delimiter, ''))}]++"
    cell = word if delimiter == BLANKS else f"{word}(?: {word})*+"
    line = f"{cell}(?:{mark}{cell})++"
    return re.compile(rf"{line}(?:\n{line})*+")


def split_comment(comment: str, delimiter: str) -> list[str]:
    """The cells that a comment would have as a row."""
    try:
        rows = split_table(comment.lstrip("#%/ \t"), delimiter).rows
    except InputError:
        return []
    return rows[0].cells if rows else []


def data_lines(text: str) -> Iterator[str]:
    lines = (content for batch in _batches(text) for _, _, content in _lines(*batch))
    return (content for content in lines if not is_comment(content))


def _batches(text: str) -> Iterator[tuple[int, int, str]]:
    """The first line's number, the offset and the text of each run of whole lines."""
    line, start = 1, 0
    while start < len(text):
        stop = text.find("\n", start + _BATCH)
        batch = text[start : stop if stop >= 0 else None]
        yield line, start, batch
        line, start = line + batch.count("\n") + 1, start + len(batch) + 1


def _lines(first: int, start: int, batch: str) -> Iterator[tuple[int, int, str]]:
    """The number, the offset and the content of each line that is not blank."""
    for line, content in enumerate(batch.split("\n"), first):
        if content and not content.isspace():
            yield line, start, content
        start += len(content) + 1


def is_comment(content: str) -> bool:
    content = content.lstrip()
    if content.startswith('"# '):  # a spreadsheet quotes a comment that holds the delimiter
        return content.rstrip(DELIMITERS + " ").find('"', 1) == len(content.rstrip(",;\t| ")) - 1
    return content.startswith(COMMENT_MARKS) and not _SPREADSHEET_ERROR.match(content)


@cache
def _cell_pattern(delimiter: str) -> re.Pattern[str]:
    """One cell, and then ``end`` if the row stops there."""
    mark = re.escape(delimiter)
    blank = r"[^\S\n]" if delimiter == BLANKS else rf"[^\S\n{mark}]"
    end = rf"(?P<end>{blank}*+(?:(?<=\s)#(?=\s|\Z)[^\n]*+)?(?:\n|\Z))"
    if delimiter == BLANKS:  # NetworkX writes an edge's attributes as a dictionary
        bare, after = r'\{[^\n]*+|[^\s"]\S*+', rf"{end}|{blank}++"
    else:
        word = rf"[^\s{mark}]"
        bare, after = (
            rf'(?!"){word}*+(?:{blank}++(?!#(?:\s|\Z)){word}++)*+',
            f"{end}|{blank}*+{mark}",
        )
    quoted = (
        r""""(?P<double>(?:[^"]++|"")*+)"|'(?P<single>[^'\n]*+)'|[“„](?P<curly>[^“„”\n]*+)[”“]"""
    )
    return re.compile(f"{blank}*+(?:{quoted}|(?P<bare>{bare}))(?:{after})")


def _scan(text: str, position: int, line: int, delimiter: str) -> tuple[list[str], int]:
    """The cells of the row that starts at ``position``, and where it ends."""
    cells = []
    pattern = _cell_pattern(delimiter)
    while match := pattern.match(text, position):
        if match["bare"] and _SPREADSHEET_ERROR.fullmatch(match["bare"]):
            raise broken(line, f"a cell holds the spreadsheet error {match['bare']}")
        remark = "#" in (match["end"] or "")
        if remark and delimiter != BLANKS and match["bare"] and number(match["bare"]) is None:
            raise broken(line, "the ' # ' could start a comment or be part of the cell; add quotes")
        double = (match["double"] or "").replace('""', '"')
        cells.append(double or match["single"] or match["curly"] or match["bare"] or "")
        position = match.end()
        if match["end"] is not None:
            return cells, position
    raise broken(line, "a quote is never closed, or text follows the closing quote")
