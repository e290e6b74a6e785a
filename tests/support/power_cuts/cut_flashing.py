"""Cuts the power at the writes of a journalled flash. This file runs on MicroPython."""

import hashlib
import json
import os
from binascii import hexlify

from journal import cuts, load_journal, mount, new_flash


def digests(folder):
    found = {}
    for name, kind, *_ in os.ilistdir(folder):
        path = folder + "/" + name
        if kind == 0x4000:
            found.update(digests(path))
        else:
            with open(path, "rb") as file:
                found[path] = hexlify(hashlib.sha256(file.read()).digest()).decode()
    return found


def main(journal, first, stride):
    """Prints each different set of files that a cut leaves, how often, and its first write."""
    writes, flash = load_journal(journal), new_flash()
    for write in writes[:first]:
        flash.apply(write)
    writes = writes[first:]
    states = {}
    # The switch and all that follows it are in the last writes, so none of those is skipped.
    for done, disk in cuts(flash, writes, stride, range(len(writes) - 40, len(writes))):
        mount(disk)
        files = tuple(sorted((path[2:], digest) for path, digest in digests(".").items()))
        states.setdefault(files, [0, first + done])[0] += 1
    print(json.dumps([[dict(files)] + seen for files, seen in states.items()]))
