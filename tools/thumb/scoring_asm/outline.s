@ outline(r0 frames, r1 count, r2 values) -> samples at the sensor's limit, counted in r12
.include sizes.s
.equ first, 0
.equ count, 4
.equ values, 8
.equ limit, 12
.equ axes, 16
    li r3, #accel_limit
    movs r4, #0
    push {r0, r1, r2, r3, r4}
    mov r12, r4

@ The six means. r3 samples left, r4 end of the part, r5 (part + 1) * count, r6 sample, r7 values
axis:
    ldr r6, [sp, #first]
    ldr r7, [sp, #values]
    movs r4, #0
    movs r5, #0
part:
    ldr r0, [sp, #count]
    adds r5, r5, r0
    movs r0, r5
    movs r1, #parts
    bl divide
    subs r1, r0, r4
    movs r4, r0
    movs r3, r1
    movs r0, #0
sum:
    ldrh r2, [r6, #0]
    sxth r2, r2
    adds r0, r0, r2
    adds r6, #frame_bytes
    subs r3, #1
    bgt sum
    bl divide
    stm r7!, {r0}
    ldr r0, [sp, #count]
    cmp r4, r0
    blt part
    str r7, [sp, #values]

@ Back along the axis. r0 travel, r1 value, r2 lowest, r3 highest, r4 largest step, r5 neighbour
    subs r6, #frame_bytes
    ldrh r5, [r6, #0]
    sxth r5, r5
    movs r2, r5
    movs r3, r5
    movs r4, #0
    movs r0, #0
sample:
    ldrh r1, [r6, #0]
    sxth r1, r1
    min r2, r1
    max r3, r1
    subs r7, r1, r5
    abs r7
    adds r0, r0, r7
    max r4, r7
    movs r5, r1
    abs r1
    ldr r7, [sp, #limit]
    cmp r1, r7
    blt within
    movs r7, #1
    add r12, r7
within:
    subs r6, #frame_bytes
    ldr r7, [sp, #first]
    cmp r6, r7
    bhs sample
    adds r7, #2
    str r7, [sp, #first]
    ldr r7, [sp, #values]
    stm r7!, {r2, r3, r4}
    lsls r0, r0, #4
    ldr r1, [sp, #count]
    subs r1, #1
    bl divide
    stm r7!, {r0}
    str r7, [sp, #values]

    ldr r0, [sp, #axes]
    adds r0, #1
    str r0, [sp, #axes]
    cmp r0, #3
    bne same_sensor
    li r1, #gyro_limit
    str r1, [sp, #limit]
same_sensor:
    cmp r0, #6
    bne axis
    b finish
.include divide.s
finish:
    mov r0, r12
    add sp, #20
