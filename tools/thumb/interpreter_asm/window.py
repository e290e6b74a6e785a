"""The window kernels: one walk, with a few lines changed for each.

r0 a line of taps, r1 an index into it that rises to 0, r2 its step, r3 the result, r4 a value.
r11 the first index, r12 the step between lines, r9 that over all lines, and lr their end.
r8 the way from there to the next channel, and r10 where the channels end.
"""

from reachbelt.firmware_py.interpreter.kernels.window import FIELDS

from .shared import RESCALE, Frame, bounded, each_window

at = Frame(FIELDS, "output_zero", "window columns_left records record next_weights repeats_left")

STORE = f"""
    {bounded(at)}
    ldr r3, {at.target}; strb r2, [r3]; adds r3, #1; str r3, {at.target}
    ldr r2, {at.tap_column_step}
"""
SCALE = f"ldm r1!, {{r2, r4-r7}}; adds r2, r3  @ the bias and the scale\n{RESCALE}"


def _walk(before: str, start: str, tap: str, finish: str, each: str = "", after: str = "") -> str:
    """A kernel from its own pieces of code.

    `before` runs once, `each` and `after` around a window, `start` and `finish` around a channel,
    and `tap` for each value.
    """
    window = f"""
        ldr r0, {at.window}; ldr r1, {at.depth}; adds r1, r0; mov r10, r1
        {each}
        channel:
        mov lr, r0; add lr, r9; {start}
        line:
        mov r1, r11
        tap:
        ldrsb r4, [r0, r1]; {tap}
        adds r1, r2; bne tap
        add r0, r12; cmp r0, lr; bne line
        {finish}
        add r0, r8; cmp r0, r10; bne channel
        {after}
    """
    return f"""
        {at.enter()}
        ldr r0, {at.block}; adds r0, #{at.offset("body")}; str r0, {at.records}
        ldr r1, {at.tap_row_step}; mov r12, r1; ldr r0, {at.tap_rows}; muls r0, r1; mov r9, r0
        movs r1, #1; subs r1, r0; mov r8, r1
        {before}
        ldr r2, {at.tap_column_step}; ldr r1, {at.tap_columns}; muls r1, r2
        ldr r0, {at.source}; adds r0, r1; str r0, {at.source}; negs r1, r1; mov r11, r1
        {each_window(at, window)}
        {at.leave()}
    """


def _maximum() -> str:
    return _walk(
        before=f"ldr r5, {at.low}; ldr r6, {at.target}; ldr r7, {at.high}",
        start="movs r3, r5",
        tap="cmp r4, r3; ble smaller; movs r3, r4; smaller:",
        finish="cmp r3, r7; ble not_high; movs r3, r7; not_high:; strb r3, [r6]; adds r6, #1",
    )


def _average() -> str:
    divide = f"""
        ldr r5, {at.weights}; ldr r5, [r5]; asrs r6, r3, #31; eors r3, r6; subs r3, r6
        lsrs r4, r5, #1; adds r3, r4; lsls r5, #8; movs r2, #1; lsls r2, #24
        divide:  @ eight bits of the quotient, until the marker in r2 falls out
        lsrs r5, #1; cmp r3, r5; bcc lacking; subs r3, r5; lacking:; adcs r2, r2; bcc divide
        eors r2, r6; subs r2, r6
    """
    next_count = f"ldr r5, {at.weights}; adds r5, #4; str r5, {at.weights}"
    return _walk("", "movs r3, #0", "adds r3, r4", divide + STORE, after=next_count)


def _total() -> str:
    return _walk("", "movs r3, #0", "adds r3, r4", f"ldr r1, {at.records}\n{SCALE}\n{STORE}")


def _depthwise() -> str:
    return _walk(
        before=f"ldr r0, {at.repeats}; str r0, {at.repeats_left}",
        each=f"""
            ldr r1, {at.records}; str r1, {at.record}; ldr r1, {at.weights}
            str r1, {at.next_weights}
        """,
        start=f"movs r3, #0; ldr r5, {at.next_weights}; movs r6, #0",
        tap="ldrsb r7, [r5, r6]; adds r5, #1; muls r4, r7; adds r3, r4",
        finish=f"""
            str r5, {at.next_weights}; ldr r1, {at.record}
            {SCALE}
            str r1, {at.record}
            {STORE}
            ldr r1, {at.repeats_left}; subs r1, #1; beq repeated
            str r1, {at.repeats_left}; mov r1, r9; subs r0, r1; b channel
            repeated:
            ldr r1, {at.repeats}; str r1, {at.repeats_left}
        """,
    )


def kernels() -> dict[str, str]:
    return {
        "maximum": _maximum(),
        "average": _average(),
        "total": _total(),
        "depthwise": _depthwise(),
    }
