"""All that runs on the board."""
