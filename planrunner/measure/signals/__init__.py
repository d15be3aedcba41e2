"""The kinds of signal: how to recognise each, read it, and take its final."""
