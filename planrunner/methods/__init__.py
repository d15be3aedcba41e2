"""One folder for each method of the standard: its steps, evaluation and drawing."""
