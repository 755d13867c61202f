"""Internal. Questions put to an Evaluation."""
