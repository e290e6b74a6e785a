"""Reaches that are possible in the unit that they were read in, but far likelier in another."""

from .entries import Entry
from .messages import ranges

# In % of leg length. A good reach stays under these if its inches are read as cm.
LEAST_NRD = {"anterior": 35, "posteromedial": 52, "posterolateral": 52}
MOST_NRD = 150


def unit_doubts(entries: list[Entry], plain_reach: bool) -> list[str]:
    """Notes on the rows whose reach looks to be in another unit.

    Movements other than the test's may be short, and are doubted only under a plain Reach.
    """
    other = max(LEAST_NRD.values()) if plain_reach else 0
    short, long = [], []
    for entry in entries:
        if entry.nrd and entry.reach_cm:
            in_inches = bool(entry.columns.get("reach_in"))
            if in_inches and entry.nrd > MOST_NRD:
                long.append(entry)
            if not in_inches and entry.nrd < LEAST_NRD.get(
                entry.columns.get("direction", ""), other
            ):
                short.append(entry)
    return [
        f"row{'s' * (len(rows) > 1)} {ranges([row.number for row in rows])}: a reach of "
        f"{rows[0].nrd:.0f} % of leg length looks like {like}; if so, head the column {heading}"
        for rows, like, heading in (
            (short, "inches read as cm", "Reach (in)"),
            (long, "cm read as inches", "Reach (cm)"),
        )
        if rows
    ]
