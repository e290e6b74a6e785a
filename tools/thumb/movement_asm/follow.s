@ follow(r0 frames, r1 count, r2 start, r3 track)
@ r4, r5, r6 hold the vertical between blocks. The stack holds four vectors, then the arguments.
.include sizes.s
.include track.s
.equ accel, 0
.equ rate, 12
.equ last, 24
.equ turn, 36
.equ turn_y, 40
.equ turn_z, 44
.equ frames, 48
.equ blocks, 52
.equ start, 56
.equ track, 60
@ From an axis of `rate` to the same of `last` and `turn`, and from `start` to its offset.
.equ to_last, 12
.equ to_turn, 24
.equ to_offset, 12
.equ has_gyro, 24
@ UNIT << 15
.equ unit_q15, 536870912
    movs r4, #3; ands r4, r1; movs r5, #frame_bytes; muls r4, r5
    adds r0, r0, r4             @ skip the frames that fill no block
    lsrs r1, r1, #2
    push {r0-r3}
    sub sp, #48
    movs r4, #0; movs r5, #0; movs r6, #0
    add r7, sp, #last; stm r7!, {r4-r6}
    ldm r2!, {r4-r6}
block:
    ldr r0, [sp, #frames]; add r1, sp, #accel; movs r2, #6
sum:                            @ one axis of four frames, which lie 12 bytes apart
    ldrh r3, [r0, #0]; ldrh r7, [r0, #12]; adds r3, r3, r7
    ldrh r7, [r0, #24]; adds r3, r3, r7; ldrh r7, [r0, #36]; adds r3, r3, r7
    sxth r3, r3                 @ four frames fit in 16 bits, so one sign will do
    stm r1!, {r3}
    adds r0, #2
    subs r2, #1
    bne sum
    adds r0, #36; str r0, [sp, #frames]

    ldr r0, [sp, #start]; add r1, sp, #rate; movs r2, #3
axis:
    ldr r3, [r1, #0]; ldr r7, [r0, #to_offset]; subs r3, r3, r7
    ldr r7, [r1, #to_last]; str r3, [r1, #to_last]; str r3, [r1, #0]
    adds r3, r3, r7
    li r7, #radians; muls r3, r7; asrs r3, r3, #12
    li r7, #fastest_turn; min r3, r7; negs r7, r7; max r3, r7
    str r3, [r1, #to_turn]
    adds r0, #4; adds r1, #4
    subs r2, #1
    bne axis

    ldr r0, [sp, #start]; ldr r0, [r0, #has_gyro]
    cmp r0, #0
    beq no_gyro
    ldr r0, [sp, #turn_z]; muls r0, r5; ldr r3, [sp, #turn_y]; muls r3, r6; subs r0, r0, r3
    ldr r1, [sp, #turn]; muls r1, r6; ldr r3, [sp, #turn_z]; muls r3, r4; subs r1, r1, r3
    ldr r2, [sp, #turn_y]; muls r2, r4; ldr r3, [sp, #turn]; muls r3, r5; subs r2, r2, r3
    asrs r0, r0, #14; asrs r1, r1, #14; asrs r2, r2, #14
    adds r4, r4, r0; adds r5, r5, r1; adds r6, r6, r2
    movs r7, #1
    b pull
no_gyro:
    asrs r4, r4, #1; asrs r5, r5, #1; asrs r6, r6, #1
    movs r7, #4
pull:
    add r3, sp, #accel; ldm r3!, {r0-r2}
    muls r0, r7; muls r1, r7; muls r2, r7
    asrs r0, r0, #1; asrs r1, r1, #1; asrs r2, r2, #1
    adds r4, r4, r0; adds r5, r5, r1; adds r6, r6, r2

@ Back to unit length. r0 its square, r1 the root, r2 the bit tried; the compare is unsigned.
    add r1, sp, #turn; stm r1!, {r4-r6}; subs r1, #12
    bl dot
    movs r1, #0; li r2, #32768
root_bit:
    adds r3, r1, r2; muls r3, r3
    cmp r3, r0
    bhi root_next
    adds r1, r1, r2
root_next:
    lsrs r2, r2, #1
    bne root_bit
    adds r1, #1; li r0, #unit_q15
    bl divide
    muls r4, r0; muls r5, r0; muls r6, r0
    asrs r4, r4, #15; asrs r5, r5, #15; asrs r6, r6, #15

    ldr r7, [sp, #track]; stm r7!, {r4-r6}
    add r1, sp, #accel
    bl dot
    asrs r0, r0, #13; li r2, #gravity; subs r0, r0, r2; stm r7!, {r0}
    bl dot
    asrs r0, r0, #14; movs r2, #0; stm r7!, {r0, r2}
    str r7, [sp, #track]
    ldr r0, [sp, #blocks]; subs r0, #1; str r0, [sp, #blocks]
    beq finish
    b block
.include dot.s
.include divide.s
finish:
    add sp, #64
