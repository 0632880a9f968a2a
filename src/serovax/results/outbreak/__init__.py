"""The results of outbreak analyses."""
