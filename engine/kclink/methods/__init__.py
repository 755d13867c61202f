"""Internal. The formulas: pure functions on arrays, each citing its source."""
