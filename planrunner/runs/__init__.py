"""A run from start to finish, and work on the folder that it leaves."""
