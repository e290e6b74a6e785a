"""Whether a label, such as fatigue, can be told from the movement. Start at classify.py."""
