@ The normal equations, in bytes. movement_layout.py describes them.
.equ row_bytes, 28
.equ right_side, 24
.equ stretches, 168
.equ last_term, 20
.equ first_gain, 12
@ plain_movement.py explains these.
.equ half_weight_blocks, 40
.equ offset_ridge, 105
.equ gain_ridge, 940
.equ most_stretches, 240
.equ largest_reading, 2047
.equ largest_error, 4095
