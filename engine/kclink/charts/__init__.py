"""Internal. Polars frame → Altair chart, for pages and reports alike."""
