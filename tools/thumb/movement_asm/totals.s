@ totals(r0 frames, r1 count, r2 sums) -> whether the gyroscope read anything
.include sizes.s
@ r3 axis in bytes, r4 offset in the frames, r5 sum, r7 all bits seen, r1 length in bytes
    movs r3, #frame_bytes; muls r1, r3
    movs r3, #0
axis:
    cmp r3, #6                  @ forget the accelerometer's bits
    bne same_sensor
    movs r7, #0
same_sensor:
    movs r4, r3; movs r5, #0
sample:
    ldrsh r6, [r0, r4]
    adds r5, r5, r6; orrs r7, r6
    adds r4, #frame_bytes
    cmp r4, r1
    blt sample
    stm r2!, {r5}
    adds r3, #2
    cmp r3, #frame_bytes
    bne axis
    negs r0, r7; orrs r0, r7; lsrs r0, r0, #31
