"""The operator's page: one more listener to a run, and one more operator."""
