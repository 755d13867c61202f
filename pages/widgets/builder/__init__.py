"""The tabs of the Builder page."""
