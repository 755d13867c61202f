"""Internal. Reports and exports."""
