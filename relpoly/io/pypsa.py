"""What PyPSA's tables of lines, transformers and links add to an edge list."""

from .direction import truth
from .draft import Draft
from .values import finite

_OF_LINKS = {"p_nom", "p_min_pu", "p_max_pu", "p_nom_extendable", "efficiency"}


def is_table(start: str, end: str) -> bool:
    return (start, end) == ("bus0", "bus1")


def settle(columns: list[str], draft: Draft) -> None:
    # A link carries power from bus0 to bus1, and back only if its lower limit is negative.
    links = not _OF_LINKS.isdisjoint(columns) and "s_nom" not in columns
    draft.edges = [
        (line, u, v, data, links and (finite(data.get("p_min_pu")) or 0) >= 0)
        for line, u, v, data, _ in draft.edges
    ]
    draft.mirrored = "keep" if links else None  # such as a battery's charger and its discharger
    for line, _, _, data, _ in draft.edges:
        if "bus2" in data:
            draft.doubt(f"the link on line {line} has a bus2, but only bus0 and bus1 are joined")
            break
    for line, _, _, data, _ in draft.edges:
        if (finite(data.get("num_parallel")) or 0) > 1:
            draft.notes.append(
                f"each row is one edge, though num_parallel is above 1, first on line {line}"
            )
            break
    inactive = {
        position
        for position, (line, _, _, data, _) in enumerate(draft.edges)
        if not truth(data.get("active", True), "active", line)
    }
    draft.settle_inactive(inactive, "inactive rows", "drop")
