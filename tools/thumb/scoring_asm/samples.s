@ Energy, slope and centroid. Adding up the sums of every tail gives the sum of i * value.
@ r0 window, r1 offset, r3 energy, r5:r4 its moment (38 bits), r6 sum, r7 its moment
    ldr r0, [sp, #window]
    movs r1, #last_sample_bytes
    movs r3, #0
    movs r4, #0
    movs r5, #0
    movs r6, #0
    movs r7, #0
moments:
    adds r4, r4, r3
    bcc no_carry
    adds r5, #1
no_carry:
    adds r7, r7, r6
    ldrsh r2, [r0, r1]
    adds r6, r6, r2
    muls r2, r2
    adds r3, r3, r2
    subs r1, #2
    bpl moments
    ldr r2, [sp, #row]
    str r3, [r2, #energy]
    str r3, [r2, #power]
    movs r1, #window_steps
    muls r1, r6
    adds r7, r7, r7
    subs r7, r7, r1
    str r7, [r2, #slope]
halve:
    lsrs r1, r3, #20
    beq fits
    lsrs r3, r3, #1
    lsls r1, r5, #31
    lsrs r5, r5, #1
    lsrs r4, r4, #1
    orrs r4, r1
    b halve
fits:
    lsls r0, r4, #4
    movs r1, r3
    beq centroid_known          @ no energy, so no moment either
    bl divide
centroid_known:
    str r0, [r2, #centroid]

@ Range and net change. r3 lowest, r4 highest, r5 value, r7 last value
    ldr r0, [sp, #window]
    movs r1, #last_sample_bytes
    ldrsh r7, [r0, r1]
    movs r3, r7
    movs r4, r7
extremes:
    ldrsh r5, [r0, r1]
    min r3, r5
    max r4, r5
    subs r1, #2
    bpl extremes
    subs r5, r7, r5
    str r5, [r2, #change]
    movs r7, #1                 @ the lag of a constant window
    subs r5, r4, r3
    str r5, [r2, #range]
    beq lag_found

@ Centre the window into the scratch as words: up to 20 bits, then down to 12.
@ r3 has the bit length of the peak, r6 the sum and r7 102, all doubled together
    movs r7, #window_samples
    muls r3, r7
    muls r4, r7
    subs r3, r6, r3
    subs r4, r4, r6
    orrs r3, r4
double:
    lsrs r4, r3, #19
    bne scaled
    adds r3, r3, r3
    adds r6, r6, r6
    adds r7, r7, r7
    b double
scaled:
    mov r4, sp
    movs r1, #0
centre:
    ldrsh r5, [r0, r1]
    muls r5, r7                 @ may wrap, but the difference does not
    subs r5, r5, r6
    asrs r5, r5, #8
    stm r4!, {r5}
    adds r1, #2
    cmp r1, #window_bytes
    bne centre
    mov r12, r4
    movs r5, #0
    movs r6, #0
    movs r7, #0
    stm r4!, {r5, r6, r7}       @ zeros let every lag go four products at a time

@ Autocorrelation. r0 and r1 the two places, r6 sum, r7 lag, r12 end, lr limit for one product
lag:
    mov r0, sp
    lsls r1, r7, #2
    adds r1, r1, r0
    movs r6, #0
products:
.rept 2
    ldm r0!, {r2, r3}
    ldm r1!, {r4, r5}
    muls r2, r4
    muls r3, r5
    adds r6, r6, r2
    adds r6, r6, r3
.endr
    cmp r1, r12
    blo products
    cmp r7, #0
    bne lag_test
    lsrs r6, r6, #12
    li r2, #3782
    muls r6, r2
    lsrs r6, r6, #8
    mov lr, r6
    b lag_next
lag_test:
    movs r2, #window_samples
    subs r2, r2, r7
    mov r3, lr
    muls r2, r3
    cmp r6, r2
    blt lag_found
lag_next:
    adds r7, #1
    cmp r7, #max_lag
    ble lag
lag_found:
    ldr r2, [sp, #row]
    str r7, [r2, #autocorrelation]
