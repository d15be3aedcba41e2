"""The guided first use of a bench: every driver at work, with a person watching."""
