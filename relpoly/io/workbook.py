"""An edge list in a sheet of an xlsx workbook. openpyxl reads the cells."""

import io
import warnings
import zipfile
from decimal import Decimal
from typing import Any

from ..model.errors import InputError, RelpolyError
from ..runtime.memory import require_memory
from .draft import Draft, clean_name
from .edgelist import read_table
from .header import end_columns
from .limits import broken, check_bytes, check_elements, shown
from .table import Row, Table, is_comment

_MEMORY_PER_BYTE = 5  # of the unpacked XML, which spends about 30 bytes on a cell
_TITLE_ROWS = 20


def parse(data: bytes, draft: Draft) -> None:
    try:
        import openpyxl
    except ImportError:
        raise InputError(
            "reading a workbook needs openpyxl: pip install 'relpoly[xlsx]', or save it as CSV"
        ) from None
    try:
        size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        check_bytes(size)
        require_memory(size * _MEMORY_PER_BYTE, "reading the workbook")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which play no part
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            table = _table(_sheet(book, draft))
    except (RelpolyError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its ZIP and XML parsers raise
        raise InputError(f"the file is not a sound xlsx workbook: {shown(str(error))}") from None
    read_table(table, draft, size)


def _sheet(book: Any, draft: Draft) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # some programs state them wrongly
    if (wanted := draft.options.get("sheet")) is not None:
        if wanted not in sheets:
            raise InputError(f"there is no sheet {wanted!r}; the workbook has {shown([*sheets])}")
        return sheets[wanted]
    tops = {
        name: [
            ["" if value is None else str(value) for value in row]
            for row in sheet.iter_rows(max_row=_TITLE_ROWS, values_only=True)
        ]
        for name, sheet in sheets.items()
    }
    filled = [name for name, rows in tops.items() if any(map(any, rows))] or [*sheets][:1]
    found = [name for name in filled if any(map(end_columns, tops[name]))] or filled
    if len(found) != 1:
        raise InputError(f"the edges could be in each of {shown(found)}. Choose with sheet=")
    if len(filled) > 1:
        draft.notes.append(f"only the sheet {found[0]!r} is read (see sheet=)")
    return sheets[found[0]]


def _table(sheet: Any) -> Table:
    table = Table("\t", [], [])
    for line, row in enumerate(sheet.iter_rows(), 1):
        check_elements(line, "rows")
        cells = [_text(cell, line) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells and is_comment(cells[0]) and len(cells) == 1:
            table.comments.append((line, cells[0]))
        elif cells:
            table.rows.append(Row(line, cells, len(cells) > 1, 0))
    # A table need not start in column A.
    starts = (next(i for i, cell in enumerate(row.cells) if cell) for row in table.rows)
    margin = min(starts, default=0)
    width = max((len(row.cells) for row in table.rows), default=0) - margin
    table.rows[:] = [row._replace(cells=row.cells[margin:], width=width) for row in table.rows]
    return table


def _text(cell: Any, line: int) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        raise broken(line, f"a cell holds the spreadsheet error {value}")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return clean_name(str(value))
    if "%" in (cell.number_format or "").replace('"%"', "").replace("\\%", ""):
        return f"{Decimal(repr(value)).scaleb(2):f}%"  # as it is shown; the cell holds the share
    text = repr(value).removesuffix(".0")
    # A fourth decimal, so that 1.234 cannot pass for a thousand.
    return text + "0" if text[-4:-3] == "." and text[-3:].isdigit() else text
