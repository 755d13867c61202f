"""Internal. A user's table, as it was saved, to a study.

bytes → `Grid` of cells (decoding, delimited, workbook, ncb) → `Block`s of fields (layout) →
a role for each field (roles) → one frame of text (gather) → plain numbers (results) → `Reading`.
"""
