@ mark_still(r0 track, r1 blocks, r2 bounds)
@ r1 windows left, r3 column in bytes, r4 its first value less the limit, r5 twice the limit
.include track.s
.equ lowest, 0
.equ highest, 4
.equ strays, 8
.equ last_block, 168
    subs r1, #still_blocks_less_1
    ble finish
window:
    ldr r4, [r0, #vertical]
    ldr r5, [r2, #lowest]; cmp r4, r5
    blt next
    ldr r5, [r2, #highest]; cmp r4, r5
    bgt next
    movs r3, #vertical; ldr r5, [r2, #strays]
column:
    ldr r4, [r0, r3]; subs r4, r4, r5; adds r5, r5, r5
    movs r6, r3; adds r6, #last_block
near:
    ldr r7, [r0, r6]; subs r7, r7, r4
    cmp r7, r5                  @ unsigned, so it tests both sides
    bhi next
    subs r6, #block_bytes
    bpl near
    li r5, #still_angle
    subs r3, #4
    bpl column
    movs r6, #last_block; adds r6, #still; movs r7, #1
mark:
    str r7, [r0, r6]
    subs r6, #block_bytes
    bpl mark
next:
    adds r0, #block_bytes
    subs r1, #1
    bne window
finish:
    movs r0, #0
