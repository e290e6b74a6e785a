"""The error that a user can mend."""


class InputError(Exception):
    """Unusable input. The message is one line: the file, the cause and the mend."""
