@ r0 = the median of the scratch's 101 words, by Hoare's selection, which reorders them.
@ r0 pivot, r1 the middle, r4 and r5 close in from the left (r6) and the right (r7)
.equ middle_word, 200
.equ last_word, 400
median:
    mov r6, sp
    add r1, sp, #middle_word
    add r7, sp, #last_word
median_round:
    ldr r0, [r1, #0]
    cmp r6, r7
    bhs median_found
    movs r4, r6
    movs r5, r7
median_up:
    ldm r4!, {r2}
    cmp r2, r0
    blt median_up
    subs r4, #4
    adds r5, #4
median_down:
    subs r5, #4
    ldr r3, [r5, #0]
    cmp r3, r0
    bgt median_down
    cmp r4, r5
    bhi median_parted
    str r2, [r5, #0]
    stm r4!, {r3}
    subs r5, #4
    cmp r4, r5
    bls median_up
median_parted:
    cmp r5, r1
    bhs median_right
    movs r6, r4
median_right:
    cmp r4, r1
    bls median_round
    movs r7, r5
    b median_round
median_found:
    bx lr
