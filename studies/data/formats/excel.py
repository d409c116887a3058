"""Excel workbooks."""

import io
import zipfile
from numbers import Real
from typing import Any

from studies.data.account import Account
from studies.data.formats.frames import cell_of, only, reading
from studies.data.sheet import Sheet, require_size


def read_xlsx(content: bytes, chosen: str | None, account: Account) -> Sheet:
    import openpyxl

    with reading("an xlsx workbook"):
        require_size(sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist()))
        workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        for sheet in workbook.worksheets:
            sheet.reset_dimensions()  # some programs record a wrong size

        def has_numbers(sheet: Any) -> bool:
            return any(
                isinstance(value, Real) for row in sheet.iter_rows(max_row=100, values_only=True) for value in row
            )

        titles = [sheet.title for sheet in workbook.worksheets if chosen or has_numbers(sheet)]
        title = only(titles or workbook.sheetnames, chosen)
        rows = {}
        cells = 0
        for number, row in enumerate(workbook[title].iter_rows(values_only=True), 1):
            rows[number] = [cell_of(cell) for cell in row]
            cells = cells + len(row) + 1
            require_size(cells=cells)
    if len(workbook.sheetnames) > 1:
        account.remark(f"The sheet {title} was used.")
    return Sheet(rows)
