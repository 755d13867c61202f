"""The edits that a scenario is made of. Each turns a study into a changed copy."""
