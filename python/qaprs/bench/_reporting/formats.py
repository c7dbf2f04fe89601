"""Writes a report as Markdown, LaTeX or CSV. Names from users stay text in each."""

import csv
import io
import re
from collections.abc import Iterable, Iterator

from qaprs._io import csv_text
from qaprs.bench._reporting.document import Document, Table

_LATEX_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}  # Else `\\` would take them.
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
    }
)


def printable(text: str) -> str:
    """Without line breaks or terminal controls, which a file's name may hold."""
    return "".join(character if character.isprintable() else " " for character in text)


def markdown(document: Document) -> str:
    blocks = [f"**{_markdown_text(alert)}**" for alert in document.alerts]
    for table in document.tables:
        numbers = len(table.headings) - table.text_columns
        lines = [[_markdown_text(cell) for cell in line] for line in (table.headings, *table.cells)]
        lines.insert(1, ["---"] * table.text_columns + ["--:"] * numbers)
        blocks.append(f"## {_markdown_text(table.title)}")
        blocks.append("\n".join(f"| {' | '.join(line)} |" for line in lines))
    blocks += map(_markdown_text, document.notes)
    return "\n\n".join(blocks) + "\n"


def latex(document: Document) -> str:
    blocks = ["% Needs \\usepackage{booktabs,longtable}"]
    blocks += [f"\\textbf{{{_latex_text(alert)}}}" for alert in document.alerts]
    blocks += ["\n".join(_latex_table(table)) for table in document.tables]
    blocks += map(_latex_text, document.notes)
    return "\n\n".join(blocks) + "\n"


def comma_separated(columns: list[str], records: Iterable[dict[str, object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_csv_cell(record[column]) for column in columns] for record in records)
    return text.getvalue()


def _markdown_text(text: str) -> str:
    # An underscore within a word marks nothing up, and the paper's names have them.
    return re.sub(r"([\\`*\[\]<>|~&$#]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", printable(text))


def _latex_text(text: str) -> str:
    return printable(text).translate(_LATEX_ESCAPES).replace("--", "-{}-")


def _latex_table(table: Table) -> Iterator[str]:
    def line(cells: list[str]) -> str:
        return " & ".join(map(_latex_text, cells)) + r" \\"

    columns = "l" * table.text_columns + "r" * (len(table.headings) - table.text_columns)
    yield f"\\begin{{longtable}}{{{columns}}}"
    yield f"\\caption*{{{_latex_text(table.title)}}} \\\\"
    yield from (r"\toprule", line(table.headings), r"\midrule", r"\endhead")
    yield from map(line, table.cells)
    yield from (r"\bottomrule", r"\end{longtable}")


def _csv_cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return csv_text(value) if isinstance(value, str) else value
