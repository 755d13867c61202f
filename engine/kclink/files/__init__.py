"""Internal. Study folders and users' tables."""
