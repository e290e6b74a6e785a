@ upsample(r0 track, r1 count, r2 source, r3 series) -> the sum, kept in r12
.include sizes.s
@ r0 place in the track, r1 frames left, r2 gain, r3 sample, r4 last value, r5 this one
.include track.s
    ldm r2!, {r4, r5}; lsls r4, r4, #2; adds r0, r0, r4; movs r2, r5
    li r4, #samples; subs r4, r4, r1; lsls r4, r4, #1; adds r3, r3, r4
    movs r4, #0; mov r12, r4
pad:
    lsls r5, r1, #30            @ the frames that fill no block are zero
    beq next
    strh r4, [r3, #0]; adds r3, #2; subs r1, #1
    b pad
block:
    ldr r5, [r0, #0]; adds r0, #block_bytes
    asrs r5, r5, #6; muls r5, r2; asrs r5, r5, #10
    li r6, #sample_limit; min r5, r6; negs r6, r6; max r5, r6
    subs r5, r5, r4; lsls r6, r4, #2
.rept 4
    adds r6, r6, r5; asrs r4, r6, #2; strh r4, [r3, #0]; adds r3, #2; add r12, r4
.endr
next:
    subs r1, #4
    bpl block
    mov r0, r12
