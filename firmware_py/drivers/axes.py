"""How the chip is mounted, as text such as "x,-z,y"."""

_EXAMPLE = 'name the chip axes that point right, up and backwards, like "x,-z,y"'


def parse_axes(text: str) -> "tuple[tuple[int, int], ...]":
    """The chip's axis (0 to 2) and its sign, for the wearer's right, up and backwards."""
    axes = []
    for part in text.lower().split(","):
        part = part.strip()
        name = part[1:] if part[:1] in ("+", "-") else part
        if name not in ("x", "y", "z"):
            raise ValueError("%r is not an axis; %s" % (part, _EXAMPLE))
        axes.append(("xyz".index(name), -1 if part[0] == "-" else 1))
    if sorted([axis for axis, _ in axes]) != [0, 1, 2]:
        raise ValueError("x, y and z must each appear once; " + _EXAMPLE)
    (right, right_sign), (up, up_sign), (_, back_sign) = axes
    order_sign = 1 if (right + 1) % 3 == up else -1
    if order_sign * right_sign * up_sign * back_sign < 0:
        raise ValueError("%r is a mirror image, which no mounting gives; check the signs" % text)
    return tuple(axes)
