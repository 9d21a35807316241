// SPDX-License-Identifier: GPL-3.0-or-later
#include "narrowing.h"

#include "kernels/resampler.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace gr::acas {
namespace {

// Short, so that a strong peak rings for only a few chips.
constexpr low_pass::shape FILTER{8, 3};
constexpr int PHASES = 32;
constexpr int TILE = 1024;

} // namespace

void narrow(isa set, sample_span samples, double cycles_per_sample, int64_t first, double step,
            int64_t count, float* iq) {
    if (!(step >= 1 && step <= 64 && std::abs(cycles_per_sample) <= 1) || first < 0 ||
        first > samples.count)
        throw std::invalid_argument("the step, the carrier or the first sample is out of range");
    const low_pass filter(FILTER, step, PHASES);
    const int span =
        (static_cast<int>(TILE * step) + filter.length()) / MAX_LANES * MAX_LANES + 2 * MAX_LANES;
    complex_array mixed(span), tile(TILE);
    std::vector<float> padded;
    for (int64_t done = 0; done < count; done += TILE) {
        const double whole = std::floor(static_cast<double>(done) * step);
        const int64_t from = first + static_cast<int64_t>(whole) + 1 - filter.length() / 2;
        const int64_t low = std::clamp<int64_t>(from, 0, samples.count);
        const int64_t high = std::clamp<int64_t>(from + span, 0, samples.count);
        const float* in = samples.iq + 2 * low;
        if (high - low < span) {
            padded.assign(2 * span, 0);
            if (high > low)
                std::copy_n(in, 2 * (high - low), padded.data() + 2 * (low - from));
            in = padded.data();
        }
        const double cycles = std::remainder(static_cast<double>(from) * cycles_per_sample, 1.0);
        ACAS_SIMD(set, mix_down)(in, span, {cycles, cycles_per_sample}, mixed.at(0));
        const planes out = tile.at(0);
        ACAS_SIMD(set, resample)
        (mixed.from(0), filter.rows(),
         std::llround((static_cast<double>(done) * step - whole) * FIXED_ONE),
         std::llround(step * FIXED_ONE), TILE, out, {in + 2 * span, 2 * sizeof(float)});
        for (int64_t n = 0, end = std::min<int64_t>(TILE, count - done); n < end; ++n) {
            iq[2 * (done + n)] = out.re[n];
            iq[2 * (done + n) + 1] = out.im[n];
        }
    }
}

} // namespace gr::acas
