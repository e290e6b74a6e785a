"""The dense kernel, which is also the convolution."""

from reachbelt.firmware_py.interpreter.kernels.dense import FIELDS, INTERLEAVE_FIELDS

from .shared import (
    COLUMNS,
    DESCRIBE,
    HIGH_PRODUCT,
    SHIFT_RIGHT,
    START_SUMS,
    WIDEN,
    Frame,
    each_window,
)

at = Frame(
    FIELDS, "vector", "entry vector_end runs window columns_left record out out_end top spare"
)


def _output(row: int) -> str:
    peel = f"mov r3, r{9 + row}; lsls r3, #8; subs r2, r3" if row < 3 else ""
    return f"""
        mov r2, r{8 + row}; {peel}  @ row {row}: take away the rows above it
        add r2, r12; ldm r1!, {{r4-r7}}; lsls r2, r4; bpl positive_{row}
        movs r3, r2; ldr r2, {at.output_zero}; ldr r4, {at.low}
        cmp r4, #0; beq store_{row}  @ a ReLU needs no product
        mov r4, lr; bl negative; b store_{row}
        positive_{row}:  @ with no sign, the middle sum fits a word, and rounding is simple
        uxth r3, r2; lsrs r2, #16; movs r4, r3; muls r4, r5; lsrs r4, #16
        muls r3, r6; adds r3, r4; muls r5, r2; adds r3, r5; muls r2, r6
        lsls r2, #1; lsrs r3, #15; adcs r2, r3; ldr r4, {at.output_zero}; lsrs r2, r7; adcs r2, r4
        ldr r3, {at.top}; cmp r2, r3; ble store_{row}; movs r2, r3
        store_{row}:
        mov r3, lr; strb r2, [r3, #{row}]
    """


def _dense() -> str:
    window = f"""
        ldr r4, {at.vector}; movs r5, #0; ldr r3, {at.input_zero}; ldr r0, {at.runs}
        run:
        ldm r0!, {{r1}}; mov r8, r0; ldr r2, {at.window}; adds r1, r2; ldr r2, {at.run_length}
        {WIDEN}
        mov r0, r8; ldr r1, {at.records}; cmp r0, r1; bne run
        lsls r5, #7; mov r12, r5
        ldr r0, {at.weights}; ldr r2, {at.target}; mov lr, r2
        ldr r3, {at.units}; lsrs r3, #2; lsls r3, #2; adds r2, r3; str r2, {at.out_end}
        str r2, {at.target}; b next_group
        group:  @ r0 weights, r1 the record, r12 what cancels the weights' 128, lr the outputs
        ldm r1!, {{r2-r5}}; {START_SUMS}; str r1, {at.record}
        add r1, {at("vector")}; ldm r1, {{r1, r2, r7}}; add pc, r2; nop
        {COLUMNS}
        ldr r1, {at.record}
        {"".join(_output(row) for row in range(4))}
        adds r3, #4; mov lr, r3; ldr r2, {at.out_end}
        next_group:
        cmp lr, r2; beq groups_done; b group
        groups_done:  @ a last group with rows to spare goes by way of the stack
        ldr r4, {at.units}; lsls r4, #30; lsrs r4, #30; beq stored
        add r5, {at("spare")}; adds r6, r5, #4; cmp r2, r6; beq last_rows
        mov lr, r5; str r6, {at.out_end}; b group
        last_rows:
        ldr r2, {at.target}; adds r3, r2, r4; str r3, {at.target}
        last_row:
        subs r4, #1; ldrb r3, [r5, r4]; strb r3, [r2, r4]; bne last_row
        stored:
    """
    return f"""
        {at.enter()}
        ldr r0, {at.block}; adds r0, #{at.offset("body")}; str r0, {at.runs}
        {at.locate("r1", "records")}
        {at.locate("r1", "vector")}
        ldr r2, {at.inputs}
        {DESCRIBE}
        str r2, {at.entry}; str r7, {at.vector_end}
        ldr r2, {at.high}; ldr r3, {at.output_zero}; adds r2, r3; str r2, {at.top}; b row

        negative:  @ r3 times the scale in r5 to r7, as an output in r2. Then lr is r4.
        movs r2, r3; str r4, {at.out}
        {HIGH_PRODUCT}
        movs r4, #0; {SHIFT_RIGHT}
        ldr r3, {at.low}; cmp r2, r3; bge not_low; movs r2, r3; not_low:
        ldr r3, {at.output_zero}; adds r2, r3; mov r3, lr; ldr r4, {at.out}; mov lr, r4; bx r3

        {each_window(at, window)}
        {at.leave()}
    """


def _interleave() -> str:
    return f"""
        @ r0 {INTERLEAVE_FIELDS}; r2 source, r3 target
        ldm r0, {{r0, r1, r4, r5}}; adds r3, r4; mov r12, r5; movs r7, #128
        line:
        movs r6, r3; adds r5, r2, r1
        weight:
        ldrb r4, [r2]; eors r4, r7; strb r4, [r6]; adds r6, #4; adds r2, #1; cmp r2, r5; bne weight
        add r3, r12; subs r0, #1; bne line
    """


def kernels() -> dict[str, str]:
    return {"dense": _dense(), "interleave": _interleave()}
