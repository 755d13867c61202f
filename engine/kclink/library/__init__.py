"""Internal. What a SOURCE and its options come to: a study, a scenario, an evaluation."""
