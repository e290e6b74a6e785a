@ Entropy. The scratch is a hash table of 128 words, each value << 8 | its count.
@ r0 window, r1 offset, r2 value, r4 slot, r5 entry, r7 table
    mov r7, sp
    add r4, sp, #scratch_bytes
    movs r0, #0
    movs r1, #0
clear:
    stm r7!, {r0, r1}
    cmp r7, r4
    bne clear
    mov r7, sp
    ldr r0, [sp, #window]
    movs r1, #last_sample_bytes
    li r6, #316                 @ 79 words apart, so that near values do not pile up
tally:
    ldrh r2, [r0, r1]
    movs r4, r2
    muls r4, r6
probe:
    lsls r4, r4, #23
    lsrs r4, r4, #23
    ldr r5, [r7, r4]
    lsrs r3, r5, #8
    cmp r3, r2
    beq counted
    adds r4, #4
    cmp r5, #0
    bne probe
    subs r4, #4
    lsls r5, r2, #8
counted:
    adds r5, #1
    str r5, [r7, r4]
    subs r1, #2
    bpl tally
    movs r0, #window_samples
    movs r6, #window_samples
    bl log2
    muls r6, r0
    add r4, sp, #scratch_bytes
slot:
    ldrb r0, [r7, #0]
    cmp r0, #1
    bls slot_next
    movs r5, r0
    bl log2
    muls r0, r5
    subs r6, r6, r0
slot_next:
    adds r7, #4
    cmp r7, r4
    bne slot
    ldr r5, [sp, #row]
    str r6, [r5, #entropy]

@ Neighbourhood peaks, looking outwards: most samples fail at once.
@ r0 sample, r1 gap, r2 value, r6 peaks, r7 samples left
    ldr r0, [sp, #window]
    adds r0, #radius_bytes
    movs r6, #0
    movs r7, #peak_candidates
candidate:
    movs r1, #0
    ldrsh r2, [r0, r1]
widen:
    adds r1, #2
    ldrsh r3, [r0, r1]
    cmp r3, r2
    bge candidate_next
    negs r4, r1
    ldrsh r3, [r0, r4]
    cmp r3, r2
    bge candidate_next
    cmp r1, #radius_bytes
    bne widen
    adds r6, #1
candidate_next:
    adds r0, #2
    subs r7, #1
    bne candidate
    str r6, [r5, #peaks]
