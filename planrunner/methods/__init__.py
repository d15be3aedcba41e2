"""One module for each method of the standard: it turns a test into steps, and judges it."""
