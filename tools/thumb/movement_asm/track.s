@ A block of the track, in bytes. movement_layout.py describes it.
.equ block_bytes, 24
.equ tilt, 0
.equ roll, 4
.equ vertical, 12
.equ still, 20
@ plain_movement.py explains these.
.equ gravity, 8000
.equ radians, 1430
.equ fastest_turn, 6144
.equ still_blocks_less_1, 7
.equ still_angle, 400
.equ angle_gain, 435600000
.equ angle_base, 31130
