"""Prints the table of docs/api.md that says what serves each measure."""

from relpoly.model.measures import FAILURES, MEASURES, METHODS, OPERATIONS


def table():
    lines = [["", *(f"`rp.{measure.__name__}`" for measure in MEASURES)]]
    for names, field, shown in (
        (OPERATIONS, "operations", "`{}`"),
        (FAILURES, "failures", "With {}"),
        (METHODS, "methods", '`method="{}"`'),
    ):
        for name in names:
            cells = ["yes" * (name in getattr(measure, field)) for measure in MEASURES]
            lines.append([shown.format(name), *cells])
    head, *body = ("| " + " | ".join(cells) + " |" for cells in lines)
    return "\n".join([head, "|---" * len(lines[0]) + "|", *body])


if __name__ == "__main__":
    print(table())
