@ Area and zero crossings; the 101 steps go to the scratch as words.
@ r0 window, r1 offset, r2 value, r3 next value, r4 scratch, r6 area, r7 crossings
    ldr r0, [sp, #window]
    mov r4, sp
    movs r1, #0
    movs r6, #0
    movs r7, #0
    ldrsh r2, [r0, r1]
pair:
    adds r1, #2
    ldrsh r3, [r0, r1]
    subs r5, r3, r2
    stm r4!, {r5}
    beq same_sign
    movs r5, r2                 @ unequal values differ in sign unless their product is positive
    muls r5, r3
    cmp r5, #0
    bgt same_sign
    adds r7, #1
same_sign:
    adds r2, r2, r3
    abs r2
    adds r6, r6, r2
    movs r2, r3
    cmp r1, #last_sample_bytes
    bne pair
    ldr r2, [sp, #row]
    str r6, [r2, #area]
    str r7, [r2, #crossings]

@ Turning points. r0 scratch, r1 earlier step, r3 step, r4 end, r6 turns, r7 those that go down
    mov r0, sp
    movs r1, #0
    movs r6, #0
    movs r7, #0
turn:
    ldm r0!, {r3}
    muls r1, r3
    bpl straight
    adds r6, #1
    lsrs r1, r3, #31
    adds r7, r7, r1
straight:
    movs r1, r3
    cmp r0, r4
    bne turn
    str r7, [r2, #crests]
    subs r6, r6, r7
    str r6, [r2, #troughs]
    bl median
    ldr r2, [sp, #row]
    str r0, [r2, #median_step]

@ Travel and distance; the steps lose their signs. r1 table, r6 travel, r7 what slants add
    bl table_end                @ leaves the table's address, plus 1, in lr
.slant_table
table_end:
    mov r1, lr
    subs r1, #1
    mov r0, sp
    add r4, sp, #step_words_bytes
    movs r6, #0
    movs r7, #0
size:
    ldr r3, [r0, #0]
    cmp r3, #0
    abs r3
    stm r0!, {r3}
    adds r6, r6, r3
    cmp r3, #64
    bhs size_next
    ldrb r3, [r1, r3]
    adds r7, r7, r3
size_next:
    cmp r0, r4
    bne size
    str r6, [r2, #mean_size]
    str r6, [r2, #travel]
    lsls r6, r6, #7
    adds r6, r6, r7
    str r6, [r2, #distance]
    bl median
    ldr r2, [sp, #row]
    str r0, [r2, #median_size]
