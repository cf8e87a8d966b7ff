"""Which character separates the columns of an edge list."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice

BLANKS = " "
"""The delimiter that stands for any run of white space."""
DELIMITERS = "\t;|,"

_QUOTED = re.compile(r'"[^"]*"|\{.*')
_DECIMAL_COMMAS = re.compile(r"[^\s,]++\s++[^\s,]++(?:\s++(?:[0-9]++,[0-9]++%?|[^\s,]++))++")
_SAMPLE_LINES = 200


def find_delimiter(lines: Iterable[str]) -> str:
    """One of ``DELIMITERS`` that most lines, or the last ones, hold, or else blanks."""
    sample = [
        _QUOTED.sub("x", content).split(" # ")[0].strip(" ")
        for content in islice(lines, _SAMPLE_LINES)
    ]
    # One word is a title or an isolated node, and says nothing about the delimiter.
    sample = [content for content in sample if re.search(r"[\s;|,]", content)]
    # Titles come first, so the delimiter runs unbroken furthest up from the last line.
    last_gap = {
        mark: max((i for i, content in enumerate(sample) if mark not in content), default=-1)
        for mark in DELIMITERS
    }
    for mark in sorted(DELIMITERS, key=last_gap.__getitem__):
        split = [content for content in sample if mark in content.strip()]
        ends_table = min(2, len(sample)) <= len(sample) - 1 - last_gap[mark]
        if not split or not (ends_table or 2 * len(split) > len(sample)):
            continue
        if mark == "," and all(_DECIMAL_COMMAS.fullmatch(content.strip()) for content in split):
            continue
        if mark == "\t" and _only_aligns(sample):
            continue
        return mark
    return BLANKS


def _only_aligns(sample: list[str]) -> bool:
    """Whether tabs are mere white space: the rows are even only when split at every blank."""
    by_tabs = Counter(len(content.rstrip().split("\t")) for content in sample)
    by_blanks = Counter(len(content.split()) for content in sample)
    gaps = all("\t\t" in content.strip() for content in sample)
    return len(by_blanks) == 1 and (len(by_tabs) > 1 or gaps)


def rivals(lines: Iterable[str], delimiter: str) -> list[tuple[str, bool]]:
    """Other ways to split rows whose first two cells hold another delimiter, and make no network.

    In a network, names in the first column come back in the second. Each rival is one delimiter,
    or two that both separate, and comes with whether it passes that test.
    """
    sample = [content.strip() for content in islice(lines, _SAMPLE_LINES)]
    rows = [_split(content, delimiter) for content in sample]
    if len(rows) < 2 or min(map(len, rows)) < 2 or _chains(rows):
        return []
    if any(mark in content for content in sample for mark in "\"'{“„"):
        return []
    found = []
    for other in (DELIMITERS + BLANKS).replace(delimiter, ""):
        if all(other in row[0] + row[1] for row in rows):
            for marks in (other, other + delimiter):
                split = [_split(content, marks) for content in sample]
                if len(set(map(len, split))) == 1 and len(split[0]) > 1:
                    # Names such as "Plant 1" or "Ulm, DE" are no sign by themselves.
                    sign = marks == other != BLANKS and f"{other} " not in sample[0]
                    if (chains := _chains(split)) or sign:
                        found.append((marks, chains))
    return sorted(found, key=lambda rival: not rival[1])


def _split(content: str, marks: str) -> list[str]:
    if BLANKS in marks:
        return content.replace(marks.replace(BLANKS, "") or BLANKS, BLANKS).split()
    return [cell.strip() for cell in re.split(f"[{re.escape(marks)}]", content)]


def _chains(rows: list[list[str]]) -> bool:
    return not {row[0] for row in rows}.isdisjoint(row[1] for row in rows)
