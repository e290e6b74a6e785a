"""The softmax kernel."""

from .shared import HIGH_PRODUCT

ROWS_LEFT, DEPTH, WEIGHTS, SOURCE, TARGET, PEAK, SHIFT, FRAME = range(0, 32, 4)


def constant(value: int) -> str:
    """A word into r2, a byte at a time, as MicroPython has no literal pool."""
    first, *rest = (value & 0xFFFFFFFF).to_bytes(4, "big")
    return f"movs r2, #{first}" + "".join(f"; lsls r2, #8; adds r2, #{byte}" for byte in rest)


def _softmax() -> str:
    exponential = f"""
        ldr r3, [sp, #{SOURCE}]; ldrsb r3, [r3, r0]; ldr r2, [sp, #{PEAK}]; subs r2, r3
        lsls r2, #2; ldr r3, [sp, #{WEIGHTS}]; ldr r2, [r3, r2]
    """
    return f"""
        @ r0 block, r1 exponentials, r2 source, r3 target. Then r0 counts down through a row.
        sub sp, #8; push {{r1-r3}}; ldm r0, {{r0, r1}}; push {{r0, r1}}
        b row
        multiply:  @ r2 times r6, which is not negative, over 2**31. It uses r3 to r6.
        uxth r5, r6; lsrs r6, #16
        {HIGH_PRODUCT}
        bx lr

        row:
        ldr r0, [sp, #{DEPTH}]; ldr r3, [sp, #{SOURCE}]; movs r1, #127; mvns r1, r1
        peak:
        subs r0, #1; bmi found; ldrsb r2, [r3, r0]; cmp r2, r1; ble peak; movs r1, r2; b peak
        found:
        str r1, [sp, #{PEAK}]; ldr r0, [sp, #{DEPTH}]; subs r0, #1; movs r7, #0
        total:
        {exponential}
        lsrs r2, #12; adcs r7, r2; subs r0, #1; bpl total
        movs r1, #35
        normalise:  @ r7 up to between 2**30 and 2**31
        subs r1, #1; lsls r7, #1; bpl normalise
        lsrs r7, #1; str r1, [sp, #{SHIFT}]

        {constant(-1010580540)}  @ Newton's method for its reciprocal, in r1
        movs r6, r7; bl multiply; movs r1, r2
        {constant(1515870810)}; adds r1, r2; movs r0, #3
        newton:
        movs r2, r1; movs r6, r7; bl multiply
        movs r3, #1; lsls r3, #29; subs r2, r3, r2; movs r6, r1; bl multiply
        lsls r2, #2; adds r1, r2; subs r0, #1; bne newton
        lsls r1, #1; bpl share; movs r1, #0; mvns r1, r1; lsrs r1, #1

        share:
        ldr r0, [sp, #{DEPTH}]; subs r0, #1
        output:
        {exponential}
        movs r6, r1; bl multiply
        ldr r3, [sp, #{SHIFT}]; movs r4, #0; lsrs r2, r3; adcs r2, r4
        lsrs r3, r2, #8; subs r2, r3; subs r2, #128  @ 256 becomes 255
        ldr r3, [sp, #{TARGET}]; strb r2, [r3, r0]; subs r0, #1; bpl output

        pop {{r0-r4}}; adds r3, r1; adds r4, r1; subs r0, #1; push {{r0-r4}}; beq finish; b row
        finish:
        add sp, #{FRAME}  @ r0 is 0, which MicroPython returns without allocating
    """


def kernels() -> dict[str, str]:
    return {"softmax": _softmax()}
