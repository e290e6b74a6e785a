@ A block of the track, in bytes. movement_layout.py describes it.
.equ block_bytes, 24
.equ tilt, 0
.equ roll, 4
.equ vertical, 12
.equ spin, 16
.equ still, 20
