from typing import Any

from kclink.reports.document import Document
from kclink.reports.layout import Grid, Item, laid_out, tone
from kclink.reports.typeset import typeset


def pdf(document: Document) -> bytes:
    pages = laid_out(document)
    content = vars(pages) | {
        "contents": bool(pages.contents),
        "items": [_fields(item) for item in pages.items],
    }
    return typeset("report", content, "pdf")


def _fields(item: Item) -> dict[str, Any]:
    fields = vars(item) | {"is": type(item).__name__}
    if isinstance(item, Grid):
        fields["rows"] = [[(cell, tone(cell)) for cell in row] for row in item.rows]
    return fields
