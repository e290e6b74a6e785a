"""What the kernels' assembly shares: a stack frame with names, scales, and the inner loop."""

from reachbelt.firmware_py.interpreter.kernels.plain_fields import slots


class Frame:
    """Names for stack words: `at.rows` is "[sp, #16]", and `at("rows")` is "sp, #16".

    They are the four arguments, a copy of the block's fields up to `last`, and the kernel's own.
    """

    def __init__(self, fields: str, last: str, own: str = "") -> None:
        self.slots = slots(fields)
        self._copied = self.slots[last].stop
        copied = fields.split()[: list(self.slots).index(last) + 1]
        self._words = slots(f"block weights source target {' '.join(copied)} {own}")
        self._bytes = 4 * self._words["body"].start

    def __call__(self, name: str, word: int = 0) -> str:
        return f"sp, #{4 * self._words[name][word]}"

    def __getattr__(self, name: str) -> str:
        return f"[{self(name)}]"

    def offset(self, field: str) -> int:
        """Of a field, in bytes from the start of the block."""
        return 4 * self.slots[field].start

    def enter(self) -> str:
        counts = [min(self._copied - done, 4) for done in range(0, self._copied, 4)]
        copies = "\n".join(f"ldm r0!, {{r1-r{n}}}; stm r7!, {{r1-r{n}}}" for n in counts)
        return f"""
            @ r0 block, r1 weights, r2 source, r3 target. They and the fields go on the stack.
            mov r4, r8; mov r5, r9; mov r6, r10; mov r7, r11; push {{r4-r7}}
            sub sp, #{self._bytes}; mov r7, sp; stm r7!, {{r0-r3}}
            {copies}
        """

    def leave(self) -> str:
        return f"""
            add sp, #{self._bytes}; pop {{r4-r7}}; mov r8, r4; mov r9, r5; mov r10, r6; mov r11, r7
            movs r0, #0  @ a result beyond 31 bits would be allocated on the heap
        """

    def locate(self, register: str, field: str) -> str:
        """Turn a field that is an index into the block into an address. It uses r7."""
        word = getattr(self, field)
        return f"""
            ldr {register}, {word}; lsls {register}, #2; ldr r7, {self.block}
            adds {register}, r7; str {register}, {word}
        """


def each_window(at: Frame, body: str) -> str:
    """Run `body` with `at.window` at each of `rows` by `columns` places. It uses r1 and r3."""
    return f"""
        row:
        ldr r1, {at.source}; str r1, {at.window}; ldr r3, {at.row_step}; adds r1, r3
        str r1, {at.source}; ldr r1, {at.columns}; str r1, {at.columns_left}
        window:
        {body}
        ldr r1, {at.window}; ldr r3, {at.column_step}; adds r1, r3; str r1, {at.window}
        ldr r1, {at.columns_left}; subs r1, #1; str r1, {at.columns_left}; beq row_done; b window
        row_done:
        ldr r1, {at.rows}; subs r1, #1; str r1, {at.rows}; beq rows_done; b row
        rows_done:
    """


# r2 = r2 * (r6 << 16 | r5) / 2**31 from four 16-bit products. It uses r3 to r5.
HIGH_PRODUCT = """
    uxth r3, r2; asrs r2, #16
    movs r4, r3; muls r4, r5; lsrs r4, #16; muls r3, r6; adds r3, r4
    muls r5, r2; muls r2, r6
    asrs r4, r5, #16; adds r2, r4; uxth r5, r5; adds r3, r5  @ the middle sum needs 33 bits
    lsls r2, #1; lsrs r3, #15; adcs r2, r3  @ the last bit shifted out is the rounding
"""

# r4 + r2 / 2**r7 with halves away from zero: a negative value first loses 1. A shift by 0 keeps
# the carry of that very subtraction, which puts the 1 back without a branch.
# (rp2040py sets the carry to the sign instead, which here is the same.)
SHIFT_RIGHT = "asrs r3, r2, #31; adds r2, r3; asrs r2, r7; adcs r2, r4"

# r2 times the scale in r4 to r7. It uses r3.
RESCALE = f"lsls r2, r4\n{HIGH_PRODUCT}\nmovs r4, #0; {SHIFT_RIGHT}"


def bounded(at: Frame) -> str:
    """r2 within the bounds, plus the output's zero point. It uses r3 to r5."""
    return f"""
        add r3, {at("low")}; ldm r3, {{r3-r5}}
        cmp r2, r3; bge not_low; movs r2, r3; not_low:
        cmp r2, r4; ble not_high; movs r2, r4; not_high:
        adds r2, r5
    """


def _column(value: str, word: str) -> str:
    """Four multiply-adds with no masking: r(8 + k) gathers (word >> 8k) * value, modulo 2**32.

    That is row k's sum plus 256 times the next accumulator, which one subtraction removes later.
    """
    upper = (f"lsrs r6, {word}, #{8 * k}; muls r6, {value}; add r{8 + k}, r6" for k in (1, 2, 3))
    return f"{'; '.join(upper)}; muls {word}, {value}; add r8, {word}"


_PAIR = f"ldm r1!, {{r2, r3}}; ldm r0!, {{r4, r5}}; {_column('r2', 'r4')}; {_column('r3', 'r5')}\n"
_PAIR_BYTES = 2 * (_PAIR.count(";") + 1)
_PAIRS = 8

COLUMNS = f"""
    columns:  @ r0 weights, r1 values, r7 their end, r8 to r11 four sums
    {_PAIR * _PAIRS}
    cmp r1, r7; beq summed; b columns
    summed:
"""

# For r2 values at r1: r7 is their end, and r2 how far into COLUMNS to enter so as to end there.
DESCRIBE = f"""
    adds r2, #1; lsrs r2, #1; lsls r7, r2, #3; adds r7, r1
    negs r2, r2; movs r3, #{_PAIRS - 1}; ands r2, r3; movs r3, #{_PAIR_BYTES}; muls r2, r3
"""

START_SUMS = "mov r8, r2; mov r9, r3; mov r10, r4; mov r11, r5"

# r2 int8 values at r1, less r3, to words at r4, each also taken from r5. It uses r0, r6 and r7.
# 128 times that total cancels the 128 that was added to every weight.
WIDEN = """
    adds r1, r2; adds r0, r1, #1; negs r2, r2; lsrs r6, r2, #1; bcc two_values
    ldrsb r6, [r1, r2]; subs r6, r3; subs r5, r6; stm r4!, {r6}; adds r2, #1; beq widened
    two_values:
    ldrsb r6, [r1, r2]; ldrsb r7, [r0, r2]; subs r6, r3; subs r7, r3
    subs r5, r6; subs r5, r7; stm r4!, {r6, r7}; adds r2, #2; bne two_values
    widened:
"""
