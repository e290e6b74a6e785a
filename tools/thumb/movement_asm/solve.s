@ solve(r0 normal, r1 work, r2 errors). Rows and columns are counted in bytes.
.include equations.s
    mov r12, r2
    movs r4, #stretches
copy:
    subs r4, #4
    ldr r3, [r0, r4]; str r3, [r1, r4]
    bne copy

@ Elimination. r7 the pivot's row, r4 its column, r2 its size, r3 a later row, r5 and r6 columns
    movs r7, r1
pivot:
    movs r0, #offset_ridge; cmp r4, #first_gain
    blt ridge
    li r0, #gain_ridge
ridge:
    ldr r2, [r7, r4]; adds r2, r2, r0; str r2, [r7, r4]
    movs r3, r7; movs r5, r4
row:
    adds r3, #row_bytes
    adds r5, #4; cmp r5, #right_side
    beq eliminated
    movs r6, r5
column:
    ldr r0, [r7, r5]; ldr r1, [r7, r6]
    bl scale
    ldr r1, [r3, r6]; subs r1, r1, r0; str r1, [r3, r6]
    adds r6, #4; cmp r6, #row_bytes
    bne column
    b row
eliminated:
    adds r7, #row_bytes
    adds r4, #4; cmp r4, #right_side
    bne pivot

@ Back up the rows. r3 errors, r5 this one
    mov r3, r12
back:
    subs r7, #row_bytes; subs r4, #4
    bmi finish
    ldr r2, [r7, r4]; ldr r0, [r7, #right_side]; li r1, #1024
    bl scale
    movs r5, r0; movs r6, r4
known:
    adds r6, #4; cmp r6, #right_side
    beq solved
    ldr r0, [r7, r6]; ldr r1, [r3, r6]
    bl scale
    subs r5, r5, r0
    b known
solved:
    li r0, #largest_error; min r5, r0; negs r0, r0; max r5, r0
    str r5, [r3, r4]
    b back

@ r0 = r0 * r1 / r2, towards zero. Spoils r1. r7 the sign, r3 and r0 the 64-bit product
scale:
    push {r3, r4, r5, r7, lr}
    movs r7, r0; eors r7, r1; asrs r7, r7, #31
    cmp r0, #0; abs r0
    cmp r1, #0; abs r1
    uxth r4, r0; lsrs r3, r0, #16; uxth r5, r1; lsrs r1, r1, #16
    movs r0, r4; muls r0, r5
    muls r4, r1; muls r5, r3; muls r3, r1
    adds r4, r4, r5             @ with 30-bit factors the two middle terms cannot carry
    lsls r5, r4, #16; lsrs r4, r4, #16
    adds r0, r0, r5; adcs r3, r4
    movs r4, #32                @ the quotient fits in a word, so the high one is a remainder
bit:
    adds r0, r0, r0; adcs r3, r3
    cmp r3, r2
    blo next
    subs r3, r3, r2; adds r0, #1
next:
    subs r4, #1
    bne bit
    eors r0, r7; subs r0, r0, r7
    pop {r3, r4, r5, r7, pc}
finish:
    movs r0, #0
