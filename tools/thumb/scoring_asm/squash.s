@ squash(r0 values, r1 table, r2 out)
@ r1 the column's constants, r2 row of out, r3 rows left, r4 sign, r6 next value, r7 column
.equ constants, 0
.equ columns, 4
.equ stride, 8
    ldm r1!, {r3, r4, r5, r6}   @ rows, columns, first, stride
    adds r2, r2, r5
    push {r1, r4, r6}
    movs r6, r0
row:
    ldr r1, [sp, #constants]
    movs r7, #0
column:
    ldm r6!, {r0}
    asrs r4, r0, #31            @ (n ^ sign) - sign takes the sign off, and later puts it back
    eors r0, r4
    subs r0, r0, r4
    ldm r1!, {r5}               @ knee
    adds r0, r0, r5
    bl log2
    ldm r1!, {r5}               @ its logarithm
    subs r0, r0, r5
    eors r0, r4
    subs r0, r0, r4
    ldm r1!, {r4, r5}           @ low, high
    min r0, r5
    max r0, r4
    subs r0, r0, r4
    ldm r1!, {r5}               @ gain
    muls r0, r5
    lsrs r0, r0, #15
    adds r0, #1
    lsrs r0, r0, #1
    subs r0, #128
    strb r0, [r2, r7]
    adds r7, #1
    ldr r5, [sp, #columns]
    cmp r7, r5
    blt column
    ldr r5, [sp, #stride]
    adds r2, r2, r5
    subs r3, #1
    bgt row
    b finish
.include log2.s
finish:
    add sp, #12
