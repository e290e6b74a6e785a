@ extremes(r0 track, r1 blocks, r2 column, r3 found). r4 lowest, r5 highest
.include track.s
    lsls r2, r2, #2
    ldr r4, [r0, r2]; movs r5, r4
block:
    ldr r6, [r0, r2]
    min r4, r6; max r5, r6
    adds r0, #block_bytes
    subs r1, #1
    bne block
    stm r3!, {r4, r5}
    movs r0, #0
