"""Contact matrices and diaries."""
