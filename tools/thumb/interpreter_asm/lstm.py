"""The LSTM kernel.

Through a unit, r0 is the next weights and r1 runs through the block's fields from `quick` on.
What is rare, such as saturation, lies in islands out of the way, within a branch's reach.
"""

from itertools import pairwise

from reachbelt.firmware_py.interpreter.kernels.lstm import FIELDS

from .shared import COLUMNS, DESCRIBE, RESCALE, START_SUMS, WIDEN, Frame
from .sigmoid import TABLE

# A vector is its start, its entry to the loop and its end. What cancels the weights' 128 comes
# before it: one word for the input, and four chained ones for the hidden vector.
at = Frame(
    FIELDS,
    "vector",
    """input_sum input*3 hidden_sums*4 hidden*3 fresh*4 output_zero records record quick
    recurrent_quick table half out out_end hidden_entry""",
)
GATES = ("input", "forget", "cell", "output")
RECORD_BYTES, CELL = 20, 16
SCALE_BYTES, QUICK_BYTES = 16, 12
SKIP_BYTES = 6  # Of the three instructions between the table and the columns.

# Each span of the table as a line, so that no fraction need be cut out: how far above a half it
# is at 0, and its slope.
LINES = [(a - i * (b - a) - 32768, b - a) for i, (a, b) in enumerate(pairwise(TABLE))]
MAGNITUDE = "asrs r5, r7, #31; eors r7, r5; subs r7, r5"
THRICE = "lsls r4, r7, #1; adds r7, r4"


def _line(start: str) -> str:
    """For span r4 of the table at r12: r7 times its slope, and its start into a register."""
    return f"lsls r4, #2; add r4, r12; ldrh {start}, [r4]; ldrh r4, [r4, #2]; muls r7, r4"


class Islands:
    """Writes the common path of each piece, and keeps its rare path until `place`."""

    def __init__(self) -> None:
        self.waiting: list[str] = []

    def add(self, label: str, code: str) -> str:
        """Code to run at `label`. Returns the line at which it comes back."""
        self.waiting.append(f"{label}:\n{code}\nb after_{label}\n")
        return f"after_{label}:"

    def place(self) -> str:
        code, self.waiting = "".join(self.waiting), []
        return code

    def tanh(self, name: str, spare: str) -> str:
        """The tanh of r7, in place. It is flat long before an int16 would saturate."""
        return f"""
            {MAGNITUDE}; lsrs r4, r7, #8; cmp r4, #255; bhi flat_{name}  @ tanh
            {self.add(f"flat_{name}", "movs r4, #255")}
            {_line(spare)}; lsrs r7, #8; adcs r7, {spare}; eors r7, r5; subs r7, r5
        """

    def sigmoid(self, name: str, spare: str) -> str:
        """The sigmoid of r7, in place. r7 is thrice a sum, and r6 holds a half."""
        # Thrice 32767, or thrice 32768 for a negative sum.
        saturate = f"movs r4, #128; lsls r4, #8; subs r7, r4, #1; subs r7, r5; {THRICE}"
        return f"""
            {MAGNITUDE}; lsrs r4, r7, #9; cmp r4, #191; bhi full_{name}  @ sigmoid
            {self.add(f"full_{name}", f"{saturate}; lsrs r4, r7, #9")}
            {_line(spare)}; lsrs r7, #9; adds r7, {spare}; eors r7, r5; asrs r7, #1; adcs r7, r6
        """

    def scaled_sum(self, row: int, recurrent: bool) -> str:
        """A row's sum times its scale, into r7. A recurrent sum gains the fresh one.

        Rows take r2 and r3 by turns. For a fresh sum, r6 is 0.
        """
        name, index = f"{'past' if recurrent else 'fresh'}_{row}", 4 * recurrent + row
        total, upper = ("r3", "r2") if row % 2 else ("r2", "r3")
        peel = f"mov {upper}, r{9 + row}; lsls r4, {upper}, #8; subs {total}, r4"
        addend = total if recurrent else "r6"
        load = f"ldr {total}, [{at('fresh', row)}]" if recurrent else ""
        back = at.offset("quick") + QUICK_BYTES * (index + 1)
        back -= at.offset("gate_scales") + SCALE_BYTES * index
        slowly = f"movs r4, {total}; movs r7, #{back}; bl exact; {load}; adds r7, {addend}"
        return f"""
            {"" if row else "mov r2, r8"}; {peel if row < 3 else ""}  @ the {GATES[row]} gate
            {"" if recurrent else f"add {total}, r12"}
            ldm r1!, {{r4, r5, r7}}; cmp {total}, r4; bge {name}; cmn {total}, r4; ble {name}
            muls r5, {total}; asrs r5, #16; muls r7, {total}; adds r7, r5
            asrs {total}, r7, #31; asrs r7, #15; adcs r7, {total}  @ rounded, less 1 if negative
            {load}; asrs r7, r4; adcs r7, {addend}
            {self.add(name, slowly)}
        """

    def gate(self, row: int) -> str:
        squash = self.tanh if GATES[row] == "cell" else self.sigmoid
        return f"""
            {self.scaled_sum(row, True)}
            {THRICE}
            {squash(f"gate_{row}", "r3" if row % 2 else "r2")}
            mov r{8 + row}, r7
        """


def _unit() -> str:
    rare = Islands()
    to_cell_scale = at.offset("cell_scale") - at.offset("tanh_factor")
    to_zero = at.offset("output_zero") - at.offset("output_scale")
    near_a_tie = f"movs r2, r3; movs r7, r1; bl rescale; ldr r3, [r1, #{to_zero}]; adds r2, r3"
    any_cell_scale = f"""
        push {{r5, r6}}; movs r7, #{to_cell_scale}; adds r7, r1; bl rescale; pop {{r5, r6}}
    """
    return f"""
        unit:  @ r8 the record
        mov r7, r8; ldm r7!, {{r2-r5}}; str r7, {at.record}; {START_SUMS}
        add r1, {at("input_sum")}; ldm r1!, {{r2}}; mov r12, r2; ldm r1, {{r1, r2, r7}}; blx r2
        ldr r1, {at.quick}; movs r6, #0
        {"".join(f"{rare.scaled_sum(n, False)} str r7, [{at('fresh', n)}];" for n in range(4))}
        b recurrent
        {rare.place()}
        recurrent:
        add r1, {at("hidden_sums")}; ldm r1!, {{r2-r5}}; {START_SUMS}
        ldm r1, {{r1, r2, r7}}; blx r2
        add r1, {at("recurrent_quick")}; ldm r1, {{r1, r2, r6}}; mov r12, r2  @ the table, a half
        {rare.gate(0)}
        {rare.gate(1)}
        {rare.gate(2)}
        b last_gate
        {rare.place()}
        last_gate:
        {rare.gate(3)}
        mov r2, r8; mov r3, r10; muls r2, r3  @ what the input gate admits
        ldm r1!, {{r4-r6}}; cmp r4, #0; beq any_cell_scale  @ cell_shift, low, high
        asrs r3, r2, #31; asrs r2, #1; adcs r2, r3; movs r3, #0; asrs r2, r4; adcs r2, r3
        {rare.add("any_cell_scale", any_cell_scale)}
        ldr r7, {at.record}; ldr r3, [r7]; mov r4, r9; muls r3, r4  @ plus what is kept
        asrs r4, r3, #31; asrs r3, #1; adcs r3, r4; asrs r3, #14; adcs r2, r3
        cmp r2, r5; blt low; {rare.add("low", "movs r2, r5")}
        cmp r2, r6; bgt high; {rare.add("high", "movs r2, r6")}
        stm r7!, {{r2}}; mov r8, r7
        ldm r1!, {{r3-r5}}; muls r2, r3; adds r7, r2, r4; asrs r7, r5  @ the tanh fields
        {rare.tanh("cell", "r2")}
        mov r3, r11; muls r3, r7  @ what the output gate emits
        ldm r1!, {{r4-r7}}; asrs r2, r3, #15; muls r2, r4; adds r5, r2; adds r2, r6
        asrs r5, r7; asrs r2, r7; cmp r2, r5; bne near_a_tie
        {rare.add("near_a_tie", near_a_tie)}
        sxtb r4, r2; cmp r4, r2; bne full
        {rare.add("full", "asrs r2, #31; movs r4, #127; eors r2, r4")}
        add r3, {at("out")}; ldm r3, {{r3, r4}}; strb r2, [r3]; adds r3, #1; str r3, {at.out}
        cmp r3, r4; beq feed_back; b unit
        {rare.place()}
        feed_back:
    """


def _lstm() -> str:
    table = "\n".join(
        ".hword " + ", ".join(f"{start}, {slope}" for start, slope in LINES[first : first + 6])
        for first in range(0, len(LINES), 6)
    )
    return f"""
        {at.enter()}
        mov r6, pc; b start  @ pc reads as the address after the branch: the table
        {table}
        subs r7, r1; adds r0, r7; bx lr  @ the entry for a vector of zeros: pass over its weights
        {COLUMNS}
        bx lr

        exact:  @ r4 times the scale that lies r7 bytes before r1, into r7
        push {{r2, r3, r6, lr}}; movs r2, r4; subs r7, r1, r7; bl rescale; movs r7, r2
        pop {{r2, r3, r6, pc}}
        rescale:  @ r2 times the scale at r7, as an int16
        ldm r7, {{r4-r7}}; {RESCALE}
        sxth r3, r2; cmp r3, r2; beq fits; asrs r2, #31; movs r3, #1; lsls r3, #15; subs r3, #1
        eors r2, r3
        fits:
        bx lr

        widen:
        movs r5, #0
        {WIDEN}
        lsls r5, #7; bx lr

        describe:  @ at r0, a vector of r2 values at r1. Then r1 is its end.
        {DESCRIBE}
        adds r2, r6; stm r0!, {{r1, r2, r7}}; movs r1, r7; bx lr

        start:
        str r6, {at.table}; movs r0, #{4 * len(LINES) >> 8}; lsls r0, #8; adds r6, r0
        adds r6, #{SKIP_BYTES + 1}  @ the columns, as a Thumb address
        {at.locate("r1", "vector")}
        add r0, {at("input")}; ldr r2, {at.inputs}; bl describe
        add r0, {at("hidden")}; ldr r2, {at.units}; bl describe; str r2, {at.hidden_entry}
        ldr r7, {at.block}; ldr r2, {at.forget}; movs r3, #1; ands r3, r2; str r3, [r7]
        adds r7, #{at.offset("quick")}; str r7, {at.quick}; movs r3, #{4 * QUICK_BYTES}; adds r3, r7
        str r3, {at.recurrent_quick}; movs r3, #1; lsls r3, #14; str r3, {at.half}
        adds r7, #{at.offset("output_zero") - at.offset("quick")}; ldr r3, [r7]
        str r3, {at.output_zero}
        adds r7, #{at.offset("body") - at.offset("output_zero")}; str r7, {at.records}
        subs r2, #1; asrs r2, #31; bmi kept
        subs r6, #{SKIP_BYTES}; str r6, [{at("hidden", 1)}]  @ a fresh hidden vector is all zeros
        kept:
        ldr r1, {at.hidden}; ldr r3, {at.units}; movs r5, #0
        state:  @ r2 is a mask that keeps it or clears it
        ldr r4, [r7, #{CELL}]; ands r4, r2; str r4, [r7, #{CELL}]; adds r7, #{RECORD_BYTES}
        ldr r4, [r1]; ands r4, r2; stm r1!, {{r4}}; subs r5, r4; subs r3, #1; bne state
        lsls r5, #7

        step:
        lsls r4, r5, #8; adds r4, r5; lsls r3, r4, #8; adds r3, r5; lsls r2, r3, #8; adds r2, r5
        add r1, {at("hidden_sums")}; stm r1!, {{r2-r5}}
        ldr r1, {at.source}; ldr r2, {at.source_step}; adds r2, r1; str r2, {at.source}
        ldr r2, {at.inputs}; ldr r3, {at.input_zero}; ldr r4, {at.input}; bl widen
        str r5, {at.input_sum}
        ldr r1, {at.target}; str r1, {at.out}; ldr r2, {at.units}; adds r1, r2; str r1, {at.out_end}
        ldr r0, {at.weights}; ldr r7, {at.records}; mov r8, r7
        {_unit()}
        ldr r1, {at.target}; ldr r2, {at.target_step}; adds r2, r1; str r2, {at.target}
        ldr r2, {at.units}; ldr r3, {at.output_zero}; ldr r4, {at.hidden}; bl widen
        ldr r1, {at.hidden_entry}; str r1, [{at("hidden", 1)}]
        ldr r1, {at.steps}; subs r1, #1; str r1, {at.steps}; beq finish; b step
        finish:
        {at.leave()}
    """


def kernels() -> dict[str, str]:
    return {"lstm": _lstm()}
