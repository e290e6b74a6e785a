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
    FIELDS, "vector", "entry vector_end runs window columns_left record next_weights outputs_end"
)


def _output(row: int) -> str:
    peel = f"mov r3, r{9 + row}; lsls r3, #8; subs r2, r3" if row < 3 else ""
    # The first row is too far from the end for one branch.
    done = "beq row_1_stored" if row == 0 else "beq stored" if row < 3 else ""
    return f"""
        mov r2, r{8 + row}; {peel}  @ row {row}: take away the rows above it
        add r2, r12; ldm r1!, {{r4-r7}}; lsls r2, r4; bpl positive_{row}
        movs r3, r2; ldr r2, {at.low}; cmp r2, #0; beq store_{row}  @ a ReLU needs no product
        bl negative; b store_{row}
        positive_{row}:  @ with no sign, the middle sum fits a word, and rounding is simple
        uxth r3, r2; lsrs r2, #16; movs r4, r3; muls r4, r5; lsrs r4, #16
        muls r3, r6; adds r3, r4; muls r5, r2; adds r3, r5; muls r2, r6
        lsls r2, #1; lsrs r3, #15; adcs r2, r3; movs r4, #0; lsrs r2, r7; adcs r2, r4
        ldr r3, {at.high}; cmp r2, r3; ble store_{row}; movs r2, r3
        store_{row}:
        ldr r3, {at.output_zero}; adds r2, r3; strb r2, [r0]; adds r0, #1; cmp r0, lr
        row_{row}_stored:
        {done}
    """


def _dense() -> str:
    window = f"""
        ldr r4, {at.vector}; movs r5, #0; ldr r3, {at.input_zero}; ldr r0, {at.runs}
        run:
        ldm r0!, {{r1}}; mov r8, r0; ldr r2, {at.window}; adds r1, r2; ldr r2, {at.run_length}
        {WIDEN}
        mov r0, r8; ldr r1, {at.records}; cmp r0, r1; bne run
        lsls r5, #7; mov r12, r5
        ldr r0, {at.target}; ldr r2, {at.units}; adds r0, r2; mov lr, r0; str r0, {at.outputs_end}
        ldr r0, {at.weights}
        group:  @ r1 the record, r12 what cancels the weights' 128, lr the end of these outputs
        ldm r1!, {{r2-r5}}; {START_SUMS}; str r1, {at.record}
        add r1, {at("vector")}; ldm r1, {{r1, r2, r7}}; add pc, r2; nop
        {COLUMNS}
        str r0, {at.next_weights}; ldr r0, {at.target}; ldr r1, {at.record}
        {"".join(_output(row) for row in range(4))}
        beq stored; str r0, {at.target}; ldr r0, {at.next_weights}; b group
        stored:  @ the last group's spare rows are left out
        str r0, {at.target}
    """
    return f"""
        {at.enter()}
        ldr r0, {at.block}; adds r0, #{at.offset("body")}; str r0, {at.runs}
        {at.locate("r1", "records")}
        {at.locate("r1", "vector")}
        ldr r2, {at.inputs}
        {DESCRIBE}
        str r2, {at.entry}; str r7, {at.vector_end}; b row

        negative:  @ r3 times the scale in r5 to r7, into r2. It puts lr back.
        movs r2, r3
        {HIGH_PRODUCT}
        movs r4, #0; {SHIFT_RIGHT}
        ldr r3, {at.low}; cmp r2, r3; bge not_low; movs r2, r3; not_low:
        mov r3, lr; ldr r4, {at.outputs_end}; mov lr, r4; bx r3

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
