@ r0 = log2_q12(r0), for r0 >= 1. Keeps every other register.
log2:
    push {r1, r2, lr}
    movs r1, #32
log2_shift:
    subs r1, #1
    beq log2_whole              @ 1 gives 0, and a 0 must not hang the board
    adds r0, r0, r0             @ until the leading 1 drops out, leaving the fraction
    bcc log2_shift
    lsrs r0, r0, #20
    lsls r1, r1, #12
    adds r1, r1, r0
    li r2, #4096
    subs r2, r2, r0
    muls r0, r2
    lsrs r0, r0, #12
    li r2, #1417
    muls r0, r2
    lsrs r0, r0, #12
    adds r1, r1, r0
log2_whole:
    movs r0, r1
    pop {r1, r2, pc}
