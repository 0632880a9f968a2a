"""Anderson and May (1985), Age-related changes in the rate of disease transmission."""
