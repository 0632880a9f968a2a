"""Mossong (2000), Modeling measles in vaccinated populations."""
