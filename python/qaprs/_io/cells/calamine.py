"""A program that turns the .xls or .ods on its standard input into pickled rows.

Calamine believes the sizes that a file states and fills in every cell between two far ones, and
Rust aborts when memory runs out. So it gets a process of its own, with little memory.
"""

import io
import os
import pickle
import sys
from contextlib import suppress

if __name__ == "__main__":
    os.environ["RUST_BACKTRACE"] = "0"
    sys.path.append(sys.argv[1])
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    data, pages = sys.stdin.buffer.read(), {}
    with suppress(ImportError, OSError, ValueError):  # Not every system has these limits.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, ((512 << 20) + 20 * len(data),) * 2)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for page in (page for page in book.sheets_metadata if page.typ == SheetTypeEnum.WorkSheet):
        sheet = book.get_sheet_by_name(page.name)
        height, width = (last + 1 for last in sheet.end or (0, 0))
        # Calamine drops the rows after this one without a word.
        if height >= 1 << 20 or height * width > int(sys.argv[2]):
            sys.exit(f"the sheet {page.name!r} reaches row {height:,} and column {width:,}")
        rows = sheet.to_python(skip_empty_area=False)
        pages[page.name] = page.visible == SheetVisibleEnum.Visible, rows
    pickle.dump(pages, sys.stdout.buffer)
