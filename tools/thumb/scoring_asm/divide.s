@ r0 = r0 // r1, rounded down as in Python, for r1 > 0. Keeps every other register.
@ The RP2040's own divider is not used, because other Arm chips lack it.
divide:
    push {r2, r3, r4, lr}
    asrs r4, r0, #31            @ n // d is ~(~n // d) for a negative n
    eors r0, r4
    movs r2, #0                 @ the remainder
    movs r3, #32
divide_bit:
    adds r0, r0, r0             @ the dividend leaves at the top as the quotient enters below
    adcs r2, r2
    cmp r2, r1
    blo divide_next
    subs r2, r2, r1
    adds r0, #1
divide_next:
    subs r3, #1
    bne divide_bit
    eors r0, r4
    pop {r2, r3, r4, pc}
