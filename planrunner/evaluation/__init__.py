"""From the raw records of a test to its levels, doubts and verdict. No instrument is used."""
