"""One short file for each method, named as its lesson is."""
