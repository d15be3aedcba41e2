"""One module for each family of instruments."""
