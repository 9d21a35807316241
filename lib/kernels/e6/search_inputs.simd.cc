// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/arrays.h"
#include "kernels/lanes.h"
#include "search.h"

namespace gr::acas::ACAS_ISA {
namespace {

// The carrier starts again from an exact phase this often, so that rounding does not build up.
constexpr int64_t RESTART = 1024;

//! The mean of the chips from `start` to `start + width`, wherever that lies.
float mean_of_chips(const replica_model& model, double start, double width) {
    const double end = fmin(start + width, model.chip_count);
    double sum = 0;
    for (double at = fmax(start, 0); at < end; at = floor(at) + 1) {
        const auto chip = static_cast<int64_t>(at);
        sum += chip_at(model, chip) * (fmin(chip + 1, end) - at);
    }
    return sum / width;
}

inline floats chip_in_top_bit(words bits) {
    return reinterpret_cast<floats>((bits & 0x80000000u) | 0x3f800000u);
}

complexes carrier_everywhere(double cycles) {
    const float radians = conjugate_angle(cycles);
    return {floats{} + cosf(radians), floats{} + sinf(radians)};
}

} // namespace

void fill_replica(const replica_model& model, int64_t from, int64_t count, float* replica) {
    const double width = model.chips_per_sample;
    const double origin = model.first_chip + (from - 0.5) * width;
    const floats offsets = __builtin_convertvector(LANE, floats) * static_cast<float>(width);
    const float samples_per_chip = 1 / width;
    // The vector path reads 64 chips, and takes a sample to touch two chips at most.
    const double vector_end = width <= 1 ? model.chip_count - 64 : 0;
    const uint8_t* const chips = model.chips;
    for (int64_t n = 0; n < count; n += LANES) {
        const double start = origin + n * width;
        if (start < 0 || start >= vector_end) {
            const bool outside = start >= model.chip_count || start + LANES * width <= 0;
            for (int lane = 0; lane < LANES; ++lane)
                replica[n + lane] = outside ? 0 : mean_of_chips(model, start + lane * width, width);
            continue;
        }
        const auto chip = static_cast<int64_t>(start);
        uint64_t packed;
        std::memcpy(&packed, chips + (chip >> 3), sizeof packed);
        if (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__)
            packed = __builtin_bswap64(packed);
        const floats position = offsets + static_cast<float>(start - chip);
        const ints whole = __builtin_convertvector(position, ints);
        const words bits = (words{} + static_cast<uint32_t>(packed << (chip & 7) >> 32))
                           << reinterpret_cast<words>(whole);
        const floats here = chip_in_top_bit(bits), next = chip_in_top_bit(bits << 1);
        const floats share =
            (__builtin_convertvector(whole + 1, floats) - position) * samples_per_chip;
        store(replica + n, share < 1 ? next + (here - next) * share : here);
    }
}

void remove_carrier(sample_span samples, double cycles_per_sample, int64_t first, int64_t from,
                    int64_t count, float* iq) {
    complexes lanes{};
    for (int lane = 0; lane < LANES; ++lane) {
        const float radians = conjugate_angle(cycles_per_sample * lane);
        lanes.re[lane] = cosf(radians);
        lanes.im[lane] = sinf(radians);
    }
    // One phasor alone would leave the multipliers waiting for it.
    constexpr int CHAINS = MAX_LANES / LANES < 2 ? 1 : 2;
    const complexes next = carrier_everywhere(cycles_per_sample * LANES);
    const complexes step = carrier_everywhere(cycles_per_sample * LANES * CHAINS);
    for (int64_t done = 0; done < count; done += RESTART) {
        const complexes start = lanes * carrier_everywhere(cycles_per_sample * (from + done));
        complexes phasors[]{start, start * next};
        for (int64_t n = done; n < smaller(done + RESTART, count);) {
#pragma GCC unroll 2
            for (int chain = 0; chain < CHAINS; ++chain, n += LANES) {
                // The next call's samples, which one call's transforms give the time to arrive.
                prefetch(samples.iq, 2 * sizeof(float) * (first + from + count + n));
                const complexes x = vector_at(samples, first + from + n) * phasors[chain];
                store(iq + 2 * n, x.re);
                store(iq + 2 * n + LANES, x.im);
                phasors[chain] = phasors[chain] * step;
            }
        }
    }
}

} // namespace gr::acas::ACAS_ISA
