"""Is this market fit for my question?"""
