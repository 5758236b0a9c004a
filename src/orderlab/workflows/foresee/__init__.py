"""Early warnings: which indicators foretell a crash?"""
