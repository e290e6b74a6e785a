@ add_stretch(r0 normal, r1 sums, r2 blocks). r6 normal, r7 sums, r4 and r5 byte offsets
.include equations.s
    movs r6, r0; movs r7, r1
    movs r4, #stretches
    ldr r3, [r6, r4]; cmp r3, #most_stretches
    bne count
halve:
    ldr r3, [r6, r4]; asrs r3, r3, #1; str r3, [r6, r4]
    subs r4, #4
    bpl halve
    movs r4, #stretches
count:
    ldr r3, [r6, r4]; adds r3, #1; str r3, [r6, r4]
    movs r1, r2; adds r1, #half_weight_blocks
    ldr r0, [r7, #right_side]
    bl divide
    li r2, #largest_reading; min r0, r2; negs r2, r2; max r0, r2
    str r0, [r7, #right_side]
    movs r4, #last_term
mean:
    ldr r0, [r7, r4]
    bl divide
    adds r0, #8; asrs r0, r0, #4; str r0, [r7, r4]
    subs r4, #4
    bpl mean
    movs r4, #0
row:
    ldr r0, [r7, r4]; movs r5, r4
column:
    ldr r2, [r7, r5]; muls r2, r0
    ldr r3, [r6, r5]; adds r3, r3, r2; str r3, [r6, r5]
    adds r5, #4; cmp r5, #row_bytes
    bne column
    adds r6, #row_bytes
    adds r4, #4; cmp r4, #right_side
    bne row
    b finish
.include divide.s
finish:
    movs r0, #0
