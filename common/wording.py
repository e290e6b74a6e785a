"""Puts numbers into sentences."""


def counted(number: int, noun: str) -> str:
    """Such as "1 test" or "3 tests"."""
    return f"{number} {noun}{'' if number == 1 else 's'}"
