"""Internal. Studies and scenarios: frozen, and validated when they are made."""
