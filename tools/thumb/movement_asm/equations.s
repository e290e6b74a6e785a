@ The normal equations, in bytes. movement_layout.py describes them.
.equ row_bytes, 28
.equ right_side, 24
.equ stretches, 168
