"""Results as an offline HTML page, as figure files, and as tables in a terminal."""
