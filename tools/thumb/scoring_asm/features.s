@ features(r0 series, r1 values)
.include sizes.s
@ 512 bytes of stack are the scratch of each part in turn, so the kernel holds no heap but its code.
.equ window, 512
.equ row, 516
.equ windows, 520

@ Where each feature lies in a row.
.equ energy, 0
.equ area, 4
.equ autocorrelation, 8
.equ power, 12
.equ centroid, 16
.equ entropy, 20
.equ mean_size, 24
.equ change, 28
.equ median_size, 32
.equ median_step, 36
.equ troughs, 40
.equ peaks, 44
.equ range, 48
.equ crests, 52
.equ distance, 56
.equ slope, 60
.equ travel, 64
.equ crossings, 68

    adds r0, #first_window_bytes
    movs r2, #window_count
    push {r0, r1, r2}
    sub sp, #256
    sub sp, #256
next_window:
.include samples.s
.include steps.s
.include counts.s
    ldr r0, [sp, #window]
    adds r0, #hop_bytes
    str r0, [sp, #window]
    ldr r0, [sp, #row]
    adds r0, #row_bytes
    str r0, [sp, #row]
    ldr r0, [sp, #windows]
    subs r0, #1
    str r0, [sp, #windows]
    beq finish
    b next_window
.include median.s
.include divide.s
.include log2.s
finish:
    add sp, #256
    add sp, #268
