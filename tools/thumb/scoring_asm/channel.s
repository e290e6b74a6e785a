@ channel(r0 frames, r1 count, r2 kind, r3 series) -> the sum
.include sizes.s
.equ count, 0
.equ step, 4
.equ rest, 8
.equ step2, 12
.equ rest2, 16
.equ limit, 20
    sub sp, #24
    str r1, [sp, #count]

@ r0 frame, r3 end of series, r4 offset from it (negative), r5 value, r6 square, r7 sum, r12 kind
    li r4, #series_bytes
    adds r3, r3, r4
    lsls r4, r1, #1
    negs r4, r4
    mov r12, r2
    cmp r2, #accel_mag
    blt first_axis
    lsls r2, r2, #31            @ of the kinds 6, 7 and 8 only the gyro's is odd
    asrs r2, r2, #31
    lsrs r2, r2, #30            @ 3 for it, and 0 for the others
first_axis:
    adds r0, r0, r2
    adds r0, r0, r2
    movs r7, #0
sample:
    movs r2, #0
    ldrsh r5, [r0, r2]
    mov r1, r12
    cmp r1, #accel_mag
    blt keep
    movs r6, #0
square:
    ldrsh r5, [r0, r2]
    muls r5, r5
    adds r6, r6, r5
    adds r2, #2
    cmp r2, #6
    bne square
    movs r5, #0
    li r2, #4096                @ the root's highest bit
root_bit:
    adds r1, r5, r2
    muls r1, r1
    cmp r1, r6
    bhi root_next
    adds r5, r5, r2
root_next:
    lsrs r2, r2, #1
    bne root_bit
keep:
    strh r5, [r3, r4]
    adds r7, r7, r5
    adds r0, #frame_bytes
    adds r4, #2
    bne sample
    mov r1, r12
    mov r12, r7
    cmp r1, #raw_height
    bne finish

@ Height. The first turn, with a limit of 0, only finds the sum that the second integral needs.
@ Each straight line is a whole step and a remainder, because (i + 1) * sum overflows.
@ r1 and r2 what the remainders may take before the next carry, r5 speed, r6 height, r12 sum
    str r4, [sp, #limit]
    movs r6, #0
turn:
    ldr r1, [sp, #count]
    add r2, sp, #step
    str r7, [sp, #step]
    str r6, [sp, #step2]
    movs r4, #2
split:
    ldr r7, [r2, #0]
    movs r0, r7
    bl divide
    movs r5, r0
    muls r5, r1
    subs r5, r7, r5
    stm r2!, {r0, r5}
    subs r4, #1
    bne split
    movs r5, #0
    movs r6, #0
    mov r12, r5
    lsls r4, r1, #1
    negs r4, r4
    subs r1, #1
    movs r2, r1
integrate:
    ldr r7, [sp, #count]
    ldrsh r0, [r3, r4]
    adds r5, r5, r0
    ldr r0, [sp, #step]
    subs r5, r5, r0
    ldr r0, [sp, #rest]
    subs r1, r1, r0
    bpl speed_known
    adds r1, r1, r7
    subs r5, #1
speed_known:
    adds r6, r6, r5
    ldr r0, [sp, #step2]
    subs r6, r6, r0
    ldr r0, [sp, #rest2]
    subs r2, r2, r0
    bpl height_known
    adds r2, r2, r7
    subs r6, #1
height_known:
    ldr r7, [sp, #limit]
    cmp r7, #0
    beq integrate_next
    asrs r0, r6, #8
    min r0, r7
    negs r7, r7
    max r0, r7
    strh r0, [r3, r4]
    add r12, r0
integrate_next:
    adds r4, #2
    bne integrate
    cmp r7, #0
    bne finish
    li r0, #sample_limit
    str r0, [sp, #limit]
    ldr r7, [sp, #step]         @ put the first sum together again for the second turn
    ldr r0, [sp, #count]
    muls r7, r0
    ldr r0, [sp, #rest]
    adds r7, r7, r0
    b turn
.include divide.s
finish:
    mov r0, r12
    add sp, #24
