@ r0 = r4, r5, r6 times the three words at r1, which moves past them. Spoils r2 and r3.
dot:
    ldm r1!, {r0, r2, r3}
    muls r0, r4; muls r2, r5; muls r3, r6
    adds r0, r0, r2; adds r0, r0, r3
    bx lr
