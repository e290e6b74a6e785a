@ scale(r0 value, r1 times, r2 over) -> the quotient. r7 its sign, r3 and r0 the 64-bit product
    movs r7, r0; eors r7, r1; asrs r7, r7, #31
    cmp r0, #0; abs r0
    cmp r1, #0; abs r1
    uxth r4, r0; lsrs r3, r0, #16; uxth r5, r1; lsrs r1, r1, #16
    movs r0, r4; muls r0, r5
    muls r4, r1; muls r5, r3; muls r3, r1
    adds r4, r4, r5             @ with 30-bit factors the two middle terms cannot carry
    lsls r5, r4, #16; lsrs r4, r4, #16
    adds r0, r0, r5; adcs r3, r4
@ The quotient fits in a word, so the high word is already a remainder.
    movs r4, #32
bit:
    adds r0, r0, r0; adcs r3, r3
    cmp r3, r2
    blo next
    subs r3, r3, r2; adds r0, #1
next:
    subs r4, #1
    bne bit
    eors r0, r7; subs r0, r0, r7
