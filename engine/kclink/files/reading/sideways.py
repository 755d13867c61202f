"""Tables with x, D and U down the side, and labs or points across the top."""

from dataclasses import replace

import numpy as np

from kclink.errors import KclinkError
from kclink.files.reading.blocks import Block, Table, field_of, is_measure, label, understood
from kclink.files.reading.grid import Grid
from kclink.files.reading.headers import CONDITION, RESULTS
from kclink.files.reading.hints import Hints, Log

HEAD = 30


def stub_column(grid: Grid, hints: Hints) -> tuple[int, int] | None:
    """The first row and the column where 'x' or 'D' heads a row of numbers."""
    filled = np.flatnonzero(grid.filled.any(axis=1))
    for row in filled[1:HEAD].tolist():
        cells = grid.row(row)
        for column in np.flatnonzero(grid.filled[row])[:3].tolist():
            said = understood(cells[column], hints)
            numbers = grid.numeric[row, column + 1 :].sum()
            mostly = numbers > max(1, grid.filled[row, column + 1 :].sum() / 2)
            if said.role in RESULTS and not said.rank and mostly:
                return row, column
    return None


def sideways_table(grid: Grid, stub: int, hints: Hints, log: Log) -> Table:
    blocks: list[Block] = []
    remarks: list[str] = []
    names_row, section, section_cell = -1, "", 0
    across = "point" if hints.across == "points" else "lab"
    block: Block = []
    columns = np.arange(0)
    for row in np.flatnonzero(grid.filled.any(axis=1)).tolist():
        cells = grid.row(row)
        said = understood(cells[stub], hints)
        right = np.flatnonzero(grid.filled[row, stub + 1 :]) + stub + 1
        if sum(map(bool, cells)) == 1 and not (said.exact and block):
            section, section_cell = "".join(cells), int(grid.first_cells(np.array([row]))[0])
            remarks.append(section)
            block = []
            continue
        numbers = grid.numeric[row, right].any()
        heads = said.role in ("lab", "institute") or (not cells[stub] and len(right) > 1)
        if heads or (not (is_measure(said.role) and numbers) and not blocks and names_row < 0):
            if len(right) > 1:
                left = {understood(cell, hints).role for cell in cells[:stub]}
                by_point = "lab" in left or said.role in ("point", CONDITION)
                across = "point" if by_point and not hints.across else across
                names_row, columns, block = row, right, []
            continue
        if names_row < 0:
            raise KclinkError(f"Row {row + 1} has results, but no row above it names the labs.")
        if not len(right):
            continue
        if strays := [c for c in right.tolist() if c not in set(columns.tolist())]:
            columns = np.union1d(columns, strays) if not block else columns
            if block:
                raise KclinkError(f"Row {row + 1} has a cell with no name above it.")
        # A name at the left, or in the row's own header, starts another run of results.
        own = " ".join(filter(None, cells[:stub])) or (said.rest if is_measure(said.role) else "")
        if own and own != section:
            section, section_cell, block = own, row * grid.width, []
        field = field_of(cells[stub] or f"row {row + 1}", row * grid.width + columns, hints)
        if not block or (field.role in RESULTS and any(field.role == f.role for f in block)):
            block = [
                replace(label(across, "", 0, 0), at=names_row * grid.width + columns, text=None)
            ]
            if section:
                other = "lab" if across == "point" else "point"
                block.append(label(other, section, section_cell, len(columns)))
            blocks.append(block)
        block.append(replace(field, meaning=replace(field.meaning, rest="")) if own else field)
    blocks = [each for each in blocks if any(field.role in RESULTS for field in each)]
    _drop_title(blocks, across)
    log.say(f"The table was read with its {across}s across the top.")
    if across == "lab" and len({(b[1].text, b[0].at[0]) for b in blocks if b[1].text}) > len(
        {b[1].text for b in blocks if b[1].text}
    ):
        log.say("Several rows of labs stand under one point. They were read as one comparison.")
    return Table(grid, blocks, remarks, wide=True)


def _drop_title(blocks: list[Block], across: str) -> None:
    """A line above the only run of results is the table's title, and a row may name the points."""
    for block in blocks:
        named = any(field.role == "point" and field.header for field in block)
        if across == "lab" and block[1].text and (named or len(blocks) == 1):
            del block[1]
