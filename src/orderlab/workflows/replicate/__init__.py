"""Which of a paper's findings hold."""
