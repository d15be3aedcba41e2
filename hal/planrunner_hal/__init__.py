"""The hardware layer of planrunner: instrument protocols and their backends."""
