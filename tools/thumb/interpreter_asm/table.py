"""The table kernels. r0 counts down to 0; r1 is the table, r2 the source and r3 the target."""

from reachbelt.firmware_py.interpreter.kernels.table import FIELDS


def _each(body: str) -> str:
    return f"""
        ldm r0, {{r0, r7}}; mov lr, r7  @ {FIELDS}
        value:
        subs r0, #1
        {body}
        cmp r0, #0; bne value
    """


QUANTISE = """
    lsls r4, r0, #2; ldr r4, [r2, r4]; asrs r5, r4, #31; mov r12, r5; lsls r4, #1; lsrs r4, #1
    movs r5, r1; movs r6, #128; lsls r6, #2
    halve:  @ r4 the size, r12 the sign, r5 the last entry known to be no larger, r6 a stride
    ldr r7, [r5, r6]; cmp r7, r4; bgt larger; adds r5, r6; larger:
    lsrs r6, #1; cmp r6, #2; bne halve
    subs r5, r1; lsrs r5, #2; mov r6, r12; eors r5, r6; subs r5, r6; add r5, lr
    sxtb r6, r5; cmp r6, r5; beq fits; asrs r5, #31; movs r6, #127; eors r5, r6; fits:
    strb r5, [r3, r0]
"""


def kernels() -> dict[str, str]:
    return {
        "look_up": _each("ldrb r4, [r2, r0]; ldrb r4, [r1, r4]; strb r4, [r3, r0]"),
        "look_up_floats": _each(
            "ldrb r4, [r2, r0]; lsls r4, #2; ldr r4, [r1, r4]; lsls r5, r0, #2; str r4, [r3, r5]"
        ),
        "quantise": _each(QUANTISE),
    }
