"""The integer steps and limits of a belt's scores, as firmware_py/scoring/scorer.py reads them."""

# Ratios and weights are in 4096ths. A ratio stays under 4.
ONE = 4096
LARGEST_RATIO = 16383
# Scores are NRD x 100, in 16 bits.
LARGEST_SCORE = 65535
