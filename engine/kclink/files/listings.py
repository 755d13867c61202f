"""Frames as CSV and JSON, in full precision."""

import json
from collections.abc import Mapping
from typing import Any, TextIO

import polars as pl

SLICE = 50_000


def write_csv(frame: pl.DataFrame, out: TextIO) -> None:
    out.write(frame.clear().write_csv())
    for part in frame.iter_slices(SLICE):
        out.write(part.write_csv(include_header=False))


def write_json(content: pl.DataFrame | Mapping[str, Any], out: TextIO) -> None:
    """A frame as a list of objects, or a mapping whose values may be frames."""
    if isinstance(content, pl.DataFrame):
        _write_rows(content, out)
    else:
        for position, (key, value) in enumerate(content.items()):
            out.write(f"{',' if position else '{'}\n{json.dumps(key)}: ")
            if isinstance(value, pl.DataFrame):
                _write_rows(value, out)
            else:
                out.write(json.dumps(value, ensure_ascii=False))
        out.write("\n}")
    out.write("\n")


def _write_rows(frame: pl.DataFrame, out: TextIO) -> None:
    out.write("[")
    for position, part in enumerate(frame.iter_slices(SLICE) if frame.height else ()):
        rows = part.write_ndjson().rstrip("\n").replace("\n", ",\n  ")
        out.write(f"{',' if position else ''}\n  {rows}")
    out.write("\n]" if frame.height else "]")
