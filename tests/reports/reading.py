"""Exports read back with other libraries than those that wrote them."""

import re
from io import BytesIO
from xml.etree import ElementTree
from zipfile import ZipFile, is_zipfile

import openpyxl
from pypdf import PdfReader

from kclink.files.folder import write_folder
from tests.support.cli import kclink

WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


def exported(source, out, *options):
    run = kclink("export", source, out, *options)
    assert (run.status, run.err) == (0, "")
    return out


def as_folder(study, tmp_path):
    write_folder(study, tmp_path / "study")
    return tmp_path / "study"


def squeezed(text):
    """Without white space, which a PDF does not keep."""
    return re.sub(r"\s", "", text)


def pdf_pages(path):
    return [squeezed(page.extract_text()) for page in PdfReader(path).pages]


def word_text(path, part="document"):
    """A line for each paragraph and each cell."""
    root = ElementTree.fromstring(ZipFile(path).read(f"word/{part}.xml"))
    return "\n".join(
        "".join(run.text or "" for run in paragraph.iter(f"{WORD}t"))
        for paragraph in root.iter(f"{WORD}p")
    )


def document_text(path):
    return "".join(pdf_pages(path)) if path.suffix == ".pdf" else squeezed(word_text(path))


def sheet_rows(path, name):
    header, *rows = openpyxl.load_workbook(path)[name].values
    return [dict(zip(header, row, strict=True)) for row in rows]


def every_string(path):
    """All the text in a file: what is shown, what is packed, and what describes it."""
    content = path.read_bytes()
    if path.suffix == ".pdf":
        reader = PdfReader(path)
        objects = [reader.get_object(number) for number in range(1, reader.trailer["/Size"])]
        metadata = reader.root_object["/Metadata"].get_data().decode()
        pages = [page.extract_text() for page in reader.pages]
        return "\n".join([*pages, metadata, *map(repr, objects)])
    if is_zipfile(BytesIO(content)):
        archive = ZipFile(path)
        texts = (name for name in archive.namelist() if not name.endswith((".png", ".jpeg")))
        return "\n".join([*archive.namelist(), *(archive.read(name).decode() for name in texts)])
    return content.decode()
