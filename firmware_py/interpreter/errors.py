"""The interpreter's refusal."""


class ModelError(ValueError):
    """The model is unsupported, truncated or corrupt. The message says which, and why."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise ModelError(reason)
