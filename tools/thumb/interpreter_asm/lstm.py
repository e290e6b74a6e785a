"""The LSTM kernel.

Through a unit, r0 is the next weights and r1 runs through the block's fields from `quick` on.
What is rare, such as saturation, lies in islands out of the way, within a branch's reach.
"""

from reachbelt.firmware_py.interpreter.kernels.lstm import FIELDS

from .shared import COLUMNS, DESCRIBE, HIGH_PRODUCT, RESCALE, SHIFT_RIGHT, START_SUMS, WIDEN, Frame
from .sigmoid import TABLE

# A vector is described by its start, its entry to the loop, what cancels the weights' 128, its end.
at = Frame(
    FIELDS,
    "vector",
    "input*4 hidden*4 fresh*4 output_zero records record quick table out out_end",
)
GATES = ("input", "forget", "cell", "output")
CANCEL = 2  # In a vector's description.
RECORD_BYTES, CELL = 20, 16
SCALE_BYTES = 16

# Each span of the table as a line: its value at 0 and its slope, so no fraction need be cut out.
LINES = [(a - i * (b - a), b - a) for i, (a, b) in enumerate(zip(TABLE, TABLE[1:], strict=False))]
MAGNITUDE = "asrs r5, r7, #31; eors r7, r5; subs r7, r5"
LINE = "lsls r4, #2; add r4, r12; ldrh r6, [r4]; ldrh r4, [r4, #2]; muls r7, r4"

# Of r7, with the table at r12. Thrice an int16 never reaches the table's end.
SIGMOID = f"""
    {MAGNITUDE}; lsrs r4, r7, #9  @ sigmoid
    {LINE}; lsrs r7, #9; adds r7, r6
    eors r7, r5; uxth r7, r7; adds r7, #1; lsrs r7, #1  @ 1 - sigmoid is its complement
"""


class Islands:
    def __init__(self) -> None:
        self.waiting: list[str] = []

    def add(self, label: str, code: str) -> str:
        """Code to run at `label`. Returns the line at which it comes back."""
        self.waiting.append(f"{label}:\n{code}\nb after_{label}\n")
        return f"after_{label}:"

    def place(self) -> str:
        code, self.waiting = "".join(self.waiting), []
        return code

    def tanh(self, name: str) -> str:
        return f"""
            {MAGNITUDE}; lsrs r4, r7, #8; cmp r4, #255; bhi flat_{name}  @ tanh
            {self.add(f"flat_{name}", "movs r4, #255")}
            {LINE}; lsrs r7, #8; adcs r7, r6
            lsls r7, #17; lsrs r7, #17; eors r7, r5; subs r7, r5  @ less 32768, with its sign
        """

    def saturate(self, name: str, register: str, bits: int) -> str:
        limit = f"asrs {register}, #31; movs r4, #1; lsls r4, #{bits - 1}; subs r4, #1"
        return f"""
            {"sxth" if bits == 16 else "sxtb"} r4, {register}; cmp r4, {register}; bne full_{name}
            {self.add(f"full_{name}", f"{limit}; eors {register}, r4")}
        """

    def scaled_sum(self, row: int, recurrent: bool) -> str:
        """A row's sum times its scale, into r7. A recurrent sum gains the fresh one."""
        name = f"{'past' if recurrent else 'fresh'}_{row}"
        total, upper = ("r3", "r2") if row % 2 else ("r2", "r3")
        peel = f"mov {upper}, r{9 + row}; lsls r4, {upper}, #8; subs {total}, r4"
        addend = f"ldr {total}, [{at('fresh', row)}]" if recurrent else f"movs {total}, #0"
        call = "push {r2, r3}; " + ("movs r2, r3; " if row % 2 else "") + "bl exact; movs r7, r2"
        slowly = f"{call}; pop {{r2, r3}}; {addend}; adds r7, {total}"
        return f"""
            {"" if row else "mov r2, r8"}; {peel if row < 3 else ""}  @ the {GATES[row]} gate
            {"" if recurrent else f"add {total}, r12"}
            ldm r1!, {{r4-r7}}; cmp {total}, r4; bge {name}; cmn {total}, r4; ble {name}
            muls r5, {total}; asrs r5, #10; muls r6, {total}; adds r5, r6; asrs r5, #10
            muls r7, {total}; adds r7, r5
            asrs {total}, r7, #31; asrs r7, #11; adcs r7, {total}  @ rounded, less 1 if negative
            {addend}; asrs r7, r4; adcs r7, {total}
            {self.add(name, slowly)}
        """

    def gate(self, row: int) -> str:
        return f"""
            {self.scaled_sum(row, True)}
            {self.saturate(GATES[row], "r7", 16)}
            lsls r4, r7, #1; adds r7, r4
            {self.tanh("gate") if GATES[row] == "cell" else SIGMOID}
            mov r{8 + row}, r7
        """


def _unit() -> str:
    rare = Islands()
    to_cell_scale = at.offset("cell_scale") - at.offset("tanh_factor")
    any_cell_scale = f"""
        push {{r5, r6}}; movs r7, #{to_cell_scale}; adds r7, r1; bl rescale; pop {{r5, r6}}
    """
    return f"""
        unit:  @ r8 the record
        mov r7, r8; ldm r7!, {{r2-r5}}; str r7, {at.record}; {START_SUMS}
        add r1, {at("input")}; ldm r1, {{r1-r3, r7}}; mov r12, r3; blx r2
        ldr r1, {at.quick}
        {"".join(f"{rare.scaled_sum(n, False)} str r7, [{at('fresh', n)}];" for n in range(4))}
        b recurrent
        {rare.place()}
        recurrent:
        add r1, {at("hidden")}; ldm r1, {{r1-r3, r7}}
        mov r11, r3; lsls r4, r3, #8; adds r4, r3; mov r10, r4  @ chained, as the biases are
        lsls r4, #8; adds r4, r3; mov r9, r4; lsls r4, #8; adds r4, r3; mov r8, r4; blx r2
        ldr r1, {at.quick}; adds r1, #{4 * SCALE_BYTES}; ldr r2, {at.table}; mov r12, r2
        {rare.gate(0)}
        {rare.gate(1)}
        b later_gates
        {rare.place()}
        later_gates:
        {rare.gate(2)}
        {rare.gate(3)}
        b cell
        {rare.place()}
        cell:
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
        {rare.tanh("cell")}
        mov r2, r11; muls r2, r7  @ what the output gate emits
        ldm r1!, {{r4-r7}}; lsls r2, r4
        {HIGH_PRODUCT}
        ldr r4, [r1]; {SHIFT_RIGHT}
        {rare.saturate("hidden", "r2", 8)}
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
        {COLUMNS}
        bx lr

        exact:  @ r2 times the full form of the quick scale before r1, as an int16
        movs r7, r1; subs r7, #{at.offset("quick") - at.offset("gate_scales") + SCALE_BYTES}
        rescale:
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
        adds r2, r6; stm r0!, {{r1-r3, r7}}; movs r1, r7; bx lr

        start:
        str r6, {at.table}; movs r0, #{4 * len(LINES) >> 8}; lsls r0, #8; adds r6, r0; adds r6, #1
        {at.locate("r1", "vector")}
        add r0, {at("input")}; ldr r2, {at.inputs}; bl describe; ldr r2, {at.units}; bl describe
        ldr r7, {at.block}; ldr r2, {at.forget}; movs r3, #1; ands r3, r2; str r3, [r7]
        adds r7, #{at.offset("quick")}; str r7, {at.quick}
        adds r7, #{at.offset("output_zero") - at.offset("quick")}; ldr r3, [r7]
        str r3, {at.output_zero}
        adds r7, #{at.offset("body") - at.offset("output_zero")}; str r7, {at.records}
        subs r2, #1; asrs r2, #31; ldr r1, {at.hidden}; ldr r3, {at.units}; movs r5, #0
        state:  @ r2 is a mask that keeps it or clears it
        ldr r4, [r7, #{CELL}]; ands r4, r2; str r4, [r7, #{CELL}]; adds r7, #{RECORD_BYTES}
        ldr r4, [r1]; ands r4, r2; stm r1!, {{r4}}; subs r5, r4; subs r3, #1; bne state
        lsls r5, #7

        step:
        str r5, [{at("hidden", CANCEL)}]
        ldr r1, {at.source}; ldr r2, {at.source_step}; adds r2, r1; str r2, {at.source}
        ldr r2, {at.inputs}; ldr r3, {at.input_zero}; ldr r4, {at.input}; bl widen
        str r5, [{at("input", CANCEL)}]
        ldr r1, {at.target}; str r1, {at.out}; ldr r2, {at.units}; adds r1, r2; str r1, {at.out_end}
        ldr r0, {at.weights}; ldr r7, {at.records}; mov r8, r7
        {_unit()}
        ldr r1, {at.target}; ldr r2, {at.target_step}; adds r2, r1; str r2, {at.target}
        ldr r2, {at.units}; ldr r3, {at.output_zero}; ldr r4, {at.hidden}; bl widen
        ldr r1, {at.steps}; subs r1, #1; str r1, {at.steps}; beq finish; b step
        finish:
        {at.leave()}
    """


def kernels() -> dict[str, str]:
    return {"lstm": _lstm()}
