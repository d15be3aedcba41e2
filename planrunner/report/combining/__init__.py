"""Several runs of one EUT as one result: which may be joined, and which of their tests count."""
