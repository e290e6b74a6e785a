/* The score of a lone reach, in NRD x 100. Include it after the header that `reachbelt export` wrote.
 *
 * In a whole test, the belt first moves `start` towards its mean over that direction's reaches, by
 * the share that scorer.json gives as `pooling`.
 */

static int32_t clip(int32_t x, int32_t low, int32_t high) { return x < low ? low : x > high ? high : x; }
static int32_t size(int32_t x) { return x < 0 ? -x : x; }

/* peaks: the drop in mm, then tilt, roll and turn in tenths of a degree. output: the LSTM's. */
static int32_t reach(const int32_t *peaks, int32_t leg_mm, int direction, int8_t output) {
    int32_t terms[] = {peaks[0] * 1000 / leg_mm, peaks[1], size(peaks[2]), size(peaks[3]), leg_mm};
    int32_t start = reachbelt_linear_means[direction];
    for (int i = 0; i < 5; i++) {
        int32_t offset = clip(terms[i] - reachbelt_linear_centres[direction][i], -2047, 2047);
        start += offset * reachbelt_linear_slopes[direction][i] >> 8;
    }
    start = clip(start, reachbelt_linear_range[0], reachbelt_linear_range[1]);
    return start * reachbelt_scores[0][output + 128] >> 12;
}
