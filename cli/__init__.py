"""Arguments, progress and exit codes. Heavy imports wait until a command runs."""
