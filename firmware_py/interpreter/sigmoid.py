"""65536 * sigmoid(i / 24) for i from 0 to 255, as TensorFlow Lite Micro tabulates it.

Its values are tuned for interpolation and differ from the rounded function, so they cannot be
computed. The last is repeated, which lets a saturated input interpolate like any other.
"""

from array import array


def _table() -> array:
    table, slope = array("H", [32768]), 683
    # Each hexadecimal digit is one more than the fall in slope at that entry.
    for digit in (
        "12315354757787999a9babbbbcbcccccbdbdbcbcbcacabba9ba999a898888787"
        "8586757565655554545443534433343324233314222322223122303212131122"
        "1212112211122021121120211210220121111112021103011120202102111111"
        "1112011201202020202102021021102110211102111102111111021111111102"
    ):
        slope -= int(digit, 16) - 1
        table.append(table[-1] + slope)
    return table


TABLE = _table()
del _table
