"""What the belt keeps in flash."""
