"""The results of the papers that serovax follows, recomputed: a file or folder for each."""
