"""The elementwise kernels: one walk, with a different result in r2 for each.

r0 the source, r8 the other operand and r1 the target; r10 to r12 their steps; r9 the run's end.
"""

from reachbelt.firmware_py.interpreter.kernels.elementwise import (
    AXIS_FIELDS,
    FIELDS,
    OPERAND_FIELDS,
)

from .shared import RESCALE, Frame, bounded

FIRST = "movs r2, #0; ldrsb r2, [r0, r2]"
SECOND = "mov r2, r8; movs r3, #0; ldrsb r2, [r2, r3]"
TERM = f"""
    ldm r7!, {{r3-r6}}; subs r2, r3  @ {OPERAND_FIELDS}
    muls r4, r2; muls r5, r2; asrs r5, #11; adcs r4, r5
    movs r5, #0; asrs r3, r4, #31; adds r4, r3; asrs r4, r6; adcs r4, r5
    ldm r7!, {{r2}}; muls r2, r4
"""


def _walk(at: Frame, result: str) -> str:
    moves = "\n".join(
        f"muls {step}, r5; ldr r6, {base}; adds r6, {step}; str r6, {base}"
        for step, base in (("r1", at.source), ("r2", at.weights), ("r3", at.target))
    )
    return f"""
        {at.enter()}
        ldr r0, {at.source}; ldr r1, {at.start}; adds r0, r1; str r0, {at.source}
        {at.locate("r0", "end")}
        {at.locate("r0", "walk")}
        ldm r0!, {{r1-r5}}; str r0, {at.walk}  @ {AXIS_FIELDS}
        mov r10, r2; mov r11, r3; mov r12, r4; muls r1, r4; str r1, {at.span}
        run:
        ldr r0, {at.weights}; mov r8, r0; ldr r0, {at.source}; ldr r1, {at.target}
        ldr r2, {at.span}; adds r2, r1; mov r9, r2
        value:
        {result}
        strb r2, [r1]; add r0, r10; add r1, r12; cmp r1, r9; bne value
        ldr r7, {at.walk}
        axis:  @ as an odometer: r5 is 1 step on, or all the way back
        ldr r2, {at.end}; cmp r7, r2; beq finish
        ldm r7!, {{r0-r4}}; adds r4, #1; movs r5, #1; cmp r4, r0; bne move; movs r4, #0; subs r5, r0
        move:
        subs r7, #4; stm r7!, {{r4}}
        {moves}
        cmp r4, #0; beq axis; b run
        finish:
        {at.leave()}
    """


def kernels() -> dict[str, str]:
    at = Frame(FIELDS, "scale", "span")
    finish = f"""
        add r8, r11; add r7, {at("scale")}; ldm r7, {{r4-r7}}; {RESCALE}
        {bounded(at)}
    """
    add = f"""
        add r7, {at("first")}; {FIRST}
        {TERM}
        mov lr, r2; {SECOND}
        {TERM}
        add r2, lr
    """
    multiply = f"""
        {FIRST}; ldr r3, {at.first}; subs r4, r2, r3
        {SECOND}; ldr r3, {at.second}; subs r2, r3; muls r2, r4
    """
    return {
        "gather": _walk(Frame(FIELDS, "end", "span"), "ldrb r2, [r0]"),
        "add": _walk(at, add + finish),
        "multiply": _walk(at, multiply + finish),
    }
