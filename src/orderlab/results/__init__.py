"""What every command returns: a result, its folder, its charts and its report."""
