"""Find the settings that give a wanted behaviour."""
