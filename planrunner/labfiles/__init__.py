"""Files that labs already have: correction tables, traces and limit lines."""
