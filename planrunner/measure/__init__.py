"""The stages of a measurement, written against the instrument protocols alone."""
