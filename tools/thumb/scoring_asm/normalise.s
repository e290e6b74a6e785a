@ normalise(r0 series, r1 count, r2 reference)
.include sizes.s
@ r1 offset of the excursion, r3 offset of the sample, r4 value, r5 and r6 limits
    li r3, #series_bytes
    lsls r1, r1, #1
    subs r1, r3, r1
    li r5, #sample_limit
    negs r6, r5
    subs r3, #2
sample:
    movs r4, #0
    cmp r3, r1
    blt store
    ldrsh r4, [r0, r3]
    subs r4, r4, r2
    min r4, r5
    max r4, r6
store:
    strh r4, [r0, r3]
    subs r3, #2
    bpl sample
    movs r0, #0                 @ a result beyond 31 bits would be allocated on the heap
