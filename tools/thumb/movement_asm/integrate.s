@ integrate(r0 track, r1 first, r2 end, r3 column)
@ r4 block, r12 the end, r3 column in bytes, r1 moving blocks, r0 their sum and then its step
.include track.s
    movs r4, #block_bytes; muls r1, r4; muls r2, r4
    adds r2, r2, r0; mov r12, r2
    adds r5, r0, r1; movs r4, r5
    lsls r3, r3, #2
    movs r0, #0; movs r1, #0
count:
    ldr r7, [r4, #still]; cmp r7, #0
    bne counted
    ldr r7, [r4, r3]; adds r0, r0, r7; adds r1, #1
counted:
    adds r4, #block_bytes
    cmp r4, r12
    blo count
    movs r7, #1; max r1, r7
@ The drift goes in whole steps and a remainder. r2 remainder, r5 running sum, r6 left before a carry
    movs r4, r5; movs r2, r0
    bl divide
    movs r7, r0; muls r7, r1; subs r2, r2, r7
    movs r5, #0; subs r6, r1, #1
block:
    ldr r7, [r4, #still]; cmp r7, #0
    bne keep
    ldr r7, [r4, r3]; adds r5, r5, r7; subs r5, r5, r0
    subs r6, r6, r2
    bpl keep
    adds r6, r6, r1; subs r5, #1
keep:
    str r5, [r4, r3]
    adds r4, #block_bytes
    cmp r4, r12
    blo block
    b finish
.include divide.s
finish:
    movs r0, #0
