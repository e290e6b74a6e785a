@ correct(r0 track, r1 blocks, r2 known). r7 block, r4, r5, r6 its vertical, r1 walks `known`
.include track.s
.equ right, 0
.equ blocks, 4
.equ known, 8
.equ error, 12
    push {r0-r3}
    movs r7, r0
block:
    ldm r7!, {r4-r6}; subs r7, #12
    ldr r1, [sp, #known]
    bl dot
    str r0, [sp, #error]
    muls r4, r4; muls r5, r5; muls r6, r6
    lsrs r4, r4, #14; lsrs r5, r5, #14; lsrs r6, r6, #14
    bl dot
    ldr r2, [sp, #error]; adds r0, r0, r2; asrs r0, r0, #14
    ldr r2, [r7, #vertical]; subs r2, r2, r0; str r2, [r7, #vertical]
    ldm r7!, {r4-r6}; subs r7, #12
    bl dot
    asrs r0, r0, #14; str r0, [sp, #right]
    bl dot
    asrs r0, r0, #14; mov r12, r0
    bl dot
    asrs r4, r0, #14
    li r1, #angle_base; add r1, r12; li r0, #angle_gain
    bl divide
    muls r4, r0; asrs r4, r4, #12; str r4, [r7, #tilt]
    ldr r4, [sp, #right]; muls r4, r0; asrs r4, r4, #12; str r4, [r7, #roll]
    adds r7, #block_bytes
    ldr r0, [sp, #blocks]; subs r0, #1; str r0, [sp, #blocks]
    bne block
    b finish
.include dot.s
.include divide.s
finish:
    add sp, #16
