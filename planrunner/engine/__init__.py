"""The graph of steps, its executor and the journal."""
