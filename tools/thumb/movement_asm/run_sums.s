@ run_sums(r0 track, r1 first, r2 blocks, r3 sums) -> the run's end, kept in r12
.include track.s
.equ to_squares, 12
    movs r4, #block_bytes; muls r4, r1; adds r0, r0, r4
    movs r4, r0; ldr r5, [r0, #still]
extend:
    adds r4, #block_bytes; adds r1, #1
    cmp r1, r2
    bge found
    ldr r6, [r4, #still]; cmp r6, r5
    beq extend
found:
    mov r12, r1
@ r4 the end of the run, r1 columns left, r2 place, r5 sum, r6 sum of squares
    movs r1, #4
column:
    movs r2, r0; movs r5, #0; movs r6, #0
block:
    ldr r7, [r2, #0]; adds r5, r5, r7
    muls r7, r7; lsrs r7, r7, #14; adds r6, r6, r7
    adds r2, #block_bytes
    cmp r2, r4
    blo block
    subs r1, #1
    beq finish
    str r6, [r3, #to_squares]; stm r3!, {r5}
    adds r0, #4
    b column
finish:
    str r5, [r3, #to_squares]   @ the vertical's sum follows the squares
    mov r0, r12
