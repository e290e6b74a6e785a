"""Cuts the power at the writes of a whole test, and resumes it. This file runs on MicroPython."""

import json
import os
import random
from array import array

from journal import copy, cuts, mount, new_flash

from firmware_py.belt.protocol import Protocol
from firmware_py.frame import AXES, DIRECTIONS, MAX_SAMPLES
from firmware_py.store import Store, StoreError

VOIDED = (5, 30)
REACHES = 42 + len(VOIDED)
RECORDED = 18 + 1
EVERYTHING = {"begun", "standing", "finished"} | {("void", index) for index in VOIDED}
EVERYTHING |= {("reach", index) for index in range(REACHES)}

random.seed(2)
COUNTS = [113 + random.getrandbits(9) * 424 // 512 for _ in range(REACHES - 1)] + [700]
NOISE = array("h", (random.getrandbits(7) - 64 for _ in range(MAX_SAMPLES * AXES + REACHES)))
BUFFER = array("h", bytes(2 * MAX_SAMPLES * AXES))


def frames(index):
    return NOISE[index : index + min(COUNTS[index], MAX_SAMPLES) * AXES]


def run_test(store, log, acknowledge, **header):
    """Carry a test on from wherever its log stands, in the belt's own order."""
    if log is None:
        log = store.begin(athlete=3, directions=DIRECTIONS, practice=4, **header)
        acknowledge("begun")
    log.add_standing(frames(0), COUNTS[0])
    acknowledge("standing")
    protocol = Protocol(log)
    while True:
        last = log.count - 1
        if last in VOIDED and not log.reach(last)["void"]:
            protocol.void_last("button")
            acknowledge(("void", last))
        step = protocol.next()
        if step is None:
            break
        index = log.count
        place = {"stance": step.stance, "direction": step.label, "trial": step.trial}
        log.add_reach(frames(index), COUNTS[index], practice=step.practice, **place)
        acknowledge(("reach", index))
        protocol.add(step)
    log.finish([(index, 6000, 5500, 6500, 0) for index, _ in protocol.kept(False)])
    acknowledge("finished")


def holdings(store):
    """What the disk holds of test 2, in the words of `acknowledge`, with every frame checked."""
    try:
        log = store.open("01-0002")
    except StoreError:
        return set()
    held = {"begun"} if log.header else set()
    if log.finished and log.results_only:
        # All that it promises from now on is its recorded reaches.
        recorded = sum(log.reach(index) is not None for index in range(log.count))
        return EVERYTHING if recorded == RECORDED else held
    if log.has_standing and log.read_standing(BUFFER) == COUNTS[0]:
        held.add("standing")
    for index in range(log.count):
        fields, expected = log.reach(index), frames(index)
        if fields["practice"] or (
            log.read_frames(index, BUFFER) == COUNTS[index] and BUFFER[: len(expected)] == expected
        ):
            held.add(("reach", index))
        if fields["void"]:
            held.add(("void", index))
    return held | ({"finished"} if log.finished else set())


def earlier_test():
    with open("tests/01-0001.rbl", "rb") as file:
        return file.read()


def main(stride, results_only, acknowledge_early=0):
    """`acknowledge_early` claims each record that many writes too soon, to show a loss."""
    flash = new_flash()
    mount(flash, fresh=True)
    run_test(Store(b"\x01"), None, lambda what: None)
    before, earlier = copy(flash), earlier_test()

    writes, acknowledged_at = [], {}
    flash.on_write = writes.append
    run_test(
        Store(b"\x01"),
        None,
        lambda what: acknowledged_at.update({what: len(writes) - acknowledge_early}),
        results_only=results_only,
    )

    counts = {"writes": len(writes), "records": len(acknowledged_at)}
    counts.update(cuts=0, lost=0, not_resumed=0, left_over=0)
    for done, disk in cuts(before, writes, stride):
        mount(disk)
        store = Store(b"\x01")
        promised = {what for what, at in acknowledged_at.items() if at <= done}
        held = holdings(store)
        counts["cuts"] += 1
        counts["lost"] += not (promised <= held and earlier_test() == earlier)
        log = store.resume()
        if log is not None:
            run_test(store, log, lambda what: None)
        if held:
            counts["not_resumed"] += holdings(store) != set(acknowledged_at)
        else:
            store.begin(athlete=3)
        counts["left_over"] += any(name.endswith(".scratch") for name in os.listdir("tests"))
    print(json.dumps(counts))
