"""Generates the interpreter's Thumb-1 kernels.

They compute what firmware_py/interpreter/plain.py does, on the memory that layout.py describes.
Only Armv6-M instructions are used, so they run on every Cortex-M.
"""

from itertools import count

from reachbelt.firmware_py.interpreter import layout
from reachbelt.firmware_py.interpreter.sigmoid import TABLE

from .assembler import function, module
from .interpreter_softmax import softmax

GENERATOR = "tools/thumb/interpreter.py"

# The layer's stack frame, in bytes. A vector's description is five words for one ldm:
# its start, the jump into the unrolled loop, -128 times its sum, its scales, and its end.
BLOCK, WEIGHTS, SOURCE, TARGET, STEPS_LEFT, RECORD, OUT, OUT_END, NEXT, SIGMOID = range(0, 40, 4)
ZEROS, INPUT_VECTOR, FRESH, HIDDEN_VECTOR, FRAME = 40, 56, 76, 92, 112
SCALES = 4 * layout.BODY
PAIRS = 4  # of columns in the unrolled loop; more would put its top out of a branch's reach


def field(register: str, name: str, block: str) -> str:
    return f"ldr {register}, [{block}, #{4 * getattr(layout, name)}]"


class Macros:
    """Pieces that are inlined more than once. All work on r2."""

    def __init__(self) -> None:
        self.labels = (f"L{number}" for number in count())

    def saturate(self, bits: int) -> str:
        fits = next(self.labels)
        return f"""
            {"sxth" if bits == 16 else "sxtb"} r3, r2; cmp r3, r2; beq {fits}  @ to int{bits}
            asrs r2, #31; movs r3, #1; lsls r3, #{bits - 1}; subs r3, #1; eors r2, r3
            {fits}:
        """

    def bound(self, block: str) -> str:
        above, below = next(self.labels), next(self.labels)
        return f"""
            {field("r3", "LOW", block)}; cmp r2, r3; bge {above}; movs r2, r3; {above}:
            {field("r3", "HIGH", block)}; cmp r2, r3; ble {below}; movs r2, r3; {below}:
        """

    def tanh(self) -> str:
        inside = next(self.labels)
        return f"""
            {MAGNITUDE}  @ tanh
            lsrs r3, r2, #8; cmp r3, #255; bls {inside}; movs r3, #255; {inside}:
            {LOOK_UP}
            uxtb r2, r2; muls r2, r3; lsrs r2, #8; adcs r2, r4
            lsls r2, #17; lsrs r2, #17; eors r2, r5; subs r2, r5  @ less 32768, with its sign
        """

    def rescale_sum(self, row: int) -> str:
        narrow, done = next(self.labels), next(self.labels)
        peel = f"mov r3, r{9 + row}; lsls r3, #8; subs r2, r3" if row < 3 else ""
        return f"""
            mov r2, r{8 + row}; {peel}  @ row {row}: take away the rows above it
            add r2, r12; ldr r3, [r0, #{4 * row}]; adds r2, r3
            ldm r1!, {{r4-r7}}; lsls r2, r4
            sxth r3, r2; cmp r3, r2; beq {narrow}; bl rescale; b {done}
            {narrow}:  @ a sum that fits 16 bits needs two products, not four, and no saturation
            muls r5, r2; asrs r5, #16; muls r2, r6; adds r2, r5
            movs r4, #0; asrs r2, #15; adcs r2, r4
            {SHIFT_RIGHT}
            {done}:
            mov r{8 + row}, r2
        """


MAGNITUDE = "asrs r5, r2, #31; eors r2, r5; subs r2, r5"
LOOK_UP = "lsls r3, #1; adds r3, r7; ldrh r4, [r3]; ldrh r3, [r3, #2]; subs r3, r4"

# Thrice an int16 never reaches the end of the table, so nothing saturates here.
SIGMOID_OF = f"""
    {MAGNITUDE}  @ sigmoid
    lsrs r3, r2, #9; {LOOK_UP}
    lsls r2, #23; lsrs r2, #23; muls r2, r3; lsrs r2, #9; adds r2, r4
    eors r2, r5; uxth r2, r2; adds r2, #1; lsrs r2, #1  @ 1 - sigmoid is its complement
"""

# r2 = r2 * (r6 << 16 | r5) / 2**31 from four 16-bit products. It uses r3 to r5.
HIGH_PRODUCT = """
    uxth r3, r2; asrs r2, #16
    movs r4, r3; muls r4, r5; lsrs r4, #16; muls r3, r6; adds r3, r4
    muls r5, r2; muls r2, r6
    asrs r4, r5, #16; adds r2, r4; uxth r5, r5; adds r3, r5  @ the middle sum needs 33 bits
    lsls r2, #1; lsrs r3, #15; adcs r2, r3  @ the last bit shifted out is the rounding
"""

# r2 / 2**r7 with halves away from zero, given r4 = 0: a negative value first loses 1. A shift
# by 0 keeps the carry of that very subtraction, which puts the 1 back without a branch.
# (rp2040py sets the carry to the sign instead, which here is the same.)
SHIFT_RIGHT = "asrs r3, r2, #31; adds r2, r3; asrs r2, r7; adcs r2, r4"


def column(value: str, word: str) -> str:
    """Four multiply-adds with no masking: r(8 + k) gathers (word >> 8k) * value, modulo 2**32.

    That is row k's sum plus 256 times the next accumulator, which one subtraction removes later.
    """
    upper = (f"lsrs r6, {word}, #{8 * k}; muls r6, {value}; add r{8 + k}, r6" for k in (1, 2, 3))
    return f"{'; '.join(upper)}; muls {word}, {value}; add r8, {word}"


PAIR = f"ldm r1!, {{r2, r3}}; ldm r0!, {{r4, r5}}; {column('r2', 'r4')}; {column('r3', 'r5')}\n"
PAIR_BYTES = 2 * (PAIR.count(";") + 1)


def subroutines(macros: Macros) -> str:
    return f"""
        @ four: four rows times a vector, plus biases, rescaled to int16 in r8 to r11.
        @ In: r0 weights (moved on), r1 the vector's description, r5 biases.
        @ In the loop: r1 values, r2 r3 two values, r4 r5 two columns, r6 a product, r7 the end.
        four:
        ldm r1, {{r1-r4, r7}}; mov r12, r3; push {{r4, r5, lr}}
        movs r3, #0; mov r8, r3; mov r9, r3; mov r10, r3; mov r11, r3
        add pc, r2; nop  @ enter part-way, so that any number of pairs ends at the bottom
        columns:
        {PAIR * PAIRS}
        cmp r1, r7; bne columns
        ldr r1, [sp, #0]; str r0, [sp, #0]; ldr r0, [sp, #4]  @ r0 biases, r1 scales, r4 to r7 one
        {"".join(macros.rescale_sum(row) for row in range(4))}
        pop {{r0, r1, pc}}

        @ rescale: r2, already shifted left, by the scale in r5 to r7. It keeps r0 and r1.
        rescale:
        {HIGH_PRODUCT}
        movs r4, #0; {SHIFT_RIGHT}
        {macros.saturate(16)}
        bx lr

        @ widen: r2 int8 values at r1, less r3, into the vector that r0 describes.
        widen:
        ldr r4, [r0]; adds r1, r2; negs r2, r2; movs r5, #0
        value:
        ldrsb r6, [r1, r2]; subs r6, r3; subs r5, r6; stm r4!, {{r6}}; adds r2, #1; bne value
        lsls r5, #7; str r5, [r0, #8]  @ this cancels the 128 that was added to every weight
        bx lr

        @ describe: at r0, a vector of r2 values at r1 with scales at r4. r1 moves to its end.
        describe:
        adds r2, #1; lsrs r2, #1; lsls r5, r2, #3; adds r5, r1
        negs r2, r2; movs r3, #{PAIRS - 1}; ands r2, r3; movs r3, #{PAIR_BYTES}; muls r2, r3
        movs r3, #0; stm r0!, {{r1-r5}}; movs r1, r5
        bx lr
    """


def lstm_unit(macros: Macros) -> str:
    gates = "".join(
        f"""
        ldr r2, [sp, #{FRESH + 4 * gate}]; add r2, r{8 + gate}  @ the {name} gate
        {macros.saturate(16)}
        lsls r3, r2, #1; adds r2, r3
        {macros.tanh() if name == "cell" else SIGMOID_OF}
        mov r{8 + gate}, r2
        """
        for gate, name in enumerate(("input", "forget", "cell", "output"))
    )
    return f"""
        ldr r5, [sp, #{RECORD}]; add r1, sp, #{INPUT_VECTOR}; bl four
        {KEEP_FRESH}  @ which leaves r1 at the hidden vector's description
        add r5, sp, #{ZEROS}; bl four
        str r0, [sp, #{NEXT}]
        ldr r7, [sp, #{SIGMOID}]  @ r7 the table, r5 a sign, r8 to r11 the gates
        {gates}
        mov r2, r8; mov r3, r10; muls r2, r3  @ what the input gate admits
        ldr r1, [sp, #{BLOCK}]; adds r1, #{SCALES + 128}
        ldm r1!, {{r4-r7}}; lsls r2, r4; bl rescale
        ldr r0, [sp, #{RECORD}]; ldr r3, [r0, #16]; mov r4, r9; muls r3, r4  @ plus what is kept
        adds r3, #1; asrs r3, #1; asrs r4, r3, #31; adds r3, r4; asrs r3, #14; adcs r2, r3
        ldr r6, [sp, #{BLOCK}]
        {macros.bound("r6")}
        str r2, [r0, #16]; adds r0, #20; str r0, [sp, #{RECORD}]
        {field("r3", "TANH_FACTOR", "r6")}; muls r2, r3; {field("r3", "TANH_SHIFT", "r6")}
        movs r4, #1; lsls r4, r3; lsrs r4, #1; adds r2, r4; asrs r2, r3  @ halves upward
        {field("r0", "OUTPUT_ZERO", "r6")}; ldr r7, [sp, #{SIGMOID}]
        {macros.tanh()}
        mov r3, r11; muls r2, r3  @ what the output gate emits
        ldm r1!, {{r4-r7}}; lsls r2, r4; bl rescale
        adds r2, r0
        {macros.saturate(8)}
        ldr r1, [sp, #{OUT}]; strb r2, [r1]; adds r1, #1; str r1, [sp, #{OUT}]
        ldr r0, [sp, #{NEXT}]
    """


KEEP_FRESH = (
    f"mov r2, r8; mov r3, r9; mov r4, r10; mov r5, r11; add r1, sp, #{FRESH}; stm r1!, {{r2-r5}}"
)


def dense_row(macros: Macros) -> str:
    return f"""
        group:
        ldr r5, [sp, #{RECORD}]; movs r4, r5; adds r4, #16; str r4, [sp, #{INPUT_VECTOR + 12}]
        adds r4, #64; str r4, [sp, #{RECORD}]
        add r1, sp, #{INPUT_VECTOR}; bl four
        {KEEP_FRESH}
        add r4, sp, #{FRESH}; ldr r5, [sp, #{OUT}]; ldr r6, [sp, #{BLOCK}]; ldr r7, [sp, #{OUT_END}]
        result:
        ldm r4!, {{r2}}; {field("r3", "OUTPUT_ZERO", "r6")}; adds r2, r3
        {macros.bound("r6")}
        strb r2, [r5]; adds r5, #1
        cmp r5, r7; beq advance  @ the last group's spare rows are not stored
        cmp r4, r1; bne result
        str r5, [sp, #{OUT}]; b group
    """


def layer() -> str:
    """One function for both layers, so that the heap holds `four` once."""
    macros = Macros()
    table = "\n".join(f".hword {str(list(TABLE[at : at + 12]))[1:-1]}" for at in range(0, 257, 12))
    return f"""
        @ r0 block, r1 weights, r2 source, r3 target. A block with no tanh factor is dense.
        mov r4, r8; mov r5, r9; mov r6, r10; mov r7, r11; push {{r4-r7}}
        sub sp, #{FRAME}; {field("r4", "STEPS", "r0")}; mov r5, sp; stm r5!, {{r0-r4}}
        mov r1, pc; b start  @ pc reads as the address after the branch: the sigmoid table
        {table}
        {subroutines(macros)}
        start:
        movs r7, r0; movs r2, #0; movs r3, #0; movs r4, #0; movs r5, #0
        add r0, sp, #{SIGMOID}; stm r0!, {{r1-r5}}  @ the table, then four zeros as biases
        {field("r1", "VECTOR", "r7")}; lsls r1, #2; adds r1, r7; {field("r2", "INPUTS", "r7")}
        movs r4, #{SCALES}; adds r4, r7; bl describe
        {field("r2", "TANH_FACTOR", "r7")}; cmp r2, #0; beq step
        movs r6, r1; add r0, sp, #{HIDDEN_VECTOR}; {field("r2", "UNITS", "r7")}; adds r4, #64
        bl describe
        {field("r2", "UNITS", "r7")}; movs r3, #0; adds r4, #96
        forget:  @ the hidden vector and the cells start at 0
        stm r6!, {{r3}}; str r3, [r4, #16]; adds r4, #20; subs r2, #1; bne forget

        step:
        ldr r7, [sp, #{BLOCK}]; add r0, sp, #{INPUT_VECTOR}; ldr r1, [sp, #{SOURCE}]
        {field("r2", "INPUTS", "r7")}; {field("r3", "INPUT_ZERO", "r7")}; bl widen
        ldr r1, [sp, #{TARGET}]; str r1, [sp, #{OUT}]
        {field("r2", "UNITS", "r7")}; adds r1, r2; str r1, [sp, #{OUT_END}]
        ldr r0, [sp, #{WEIGHTS}]; {field("r2", "TANH_FACTOR", "r7")}
        adds r7, #{SCALES}; str r7, [sp, #{RECORD}]; cmp r2, #0; bne recurrent
        {dense_row(macros)}

        advance:
        ldr r7, [sp, #{BLOCK}]; add r0, sp, #{SOURCE}; ldm r0!, {{r1-r3}}
        {field("r4", "SOURCE_STRIDE", "r7")}; adds r1, r4
        {field("r4", "TARGET_STRIDE", "r7")}; adds r2, r4
        subs r0, #12; subs r3, #1; stm r0!, {{r1-r3}}; bne step
        b finish

        recurrent:
        adds r7, #160; str r7, [sp, #{RECORD}]
        unit:
        {lstm_unit(macros)}
        ldr r2, [sp, #{OUT_END}]; cmp r1, r2; beq feed_back; b unit
        feed_back:
        ldr r7, [sp, #{BLOCK}]; add r0, sp, #{HIDDEN_VECTOR}; ldr r1, [sp, #{TARGET}]
        {field("r2", "UNITS", "r7")}; {field("r3", "OUTPUT_ZERO", "r7")}; bl widen
        b advance

        finish:
        add sp, #{FRAME}; pop {{r4-r7}}; mov r8, r4; mov r9, r5; mov r10, r6; mov r11, r7
        movs r0, #0  @ a result beyond 31 bits would be allocated on the heap
    """


def files() -> dict[str, str]:
    return {
        "firmware_py/interpreter/thumb.py": module(
            "The LSTM and dense kernels in Thumb-1 assembly.",
            GENERATOR,
            function("lstm", 4, layer()),
            "dense = lstm\n",
        ),
        "firmware_py/interpreter/thumb_softmax.py": module(
            "The softmax kernel in Thumb-1 assembly.",
            GENERATOR,
            function("softmax", 4, softmax(HIGH_PRODUCT)),
        ),
    }
