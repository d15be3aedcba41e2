"""The only code that drives the receiver and the axes."""
