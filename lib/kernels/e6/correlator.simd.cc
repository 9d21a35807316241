// SPDX-License-Identifier: GPL-3.0-or-later
// The replica is flat between the edges at which the chips change sign, so its product with the
// samples is a sum, with alternating signs, of the samples' running integral at those edges. That
// needs no replica, and one load serves a whole vector of lags. Interpolating the integral between
// samples is exactly what averaging the chips over each sample would do.
#include "kernels/lanes.h"

#if ACAS_LANES == 16
#include <immintrin.h>
#endif

namespace gr::acas::ACAS_ISA {
namespace {

// A tile stays in the first-level cache, and keeps the integral small enough for a float.
constexpr int64_t TILE = 1024;
// A running sum over every STRIDE-th sample needs few shuffles. The integral is a moving sum of
// STRIDE of those, which is taken last, over the lags, where there are far fewer values.
constexpr int STRIDE = LANES == 4 ? 2 : 4;
// Two accumulators for each vector of lags must fit the registers.
constexpr int VECTOR_GROUP = LANES == 16 ? 10 : 6;

//! For each byte, where its bits are set, the most significant first.
struct bit_places {
    uint8_t count[256] = {};
    float places[256][8] = {};

    constexpr bit_places() {
        for (int byte = 0; byte < 256; ++byte)
            for (int place = 0; place < 8; ++place)
                if (byte >> (7 - place) & 1)
                    places[byte][count[byte]++] = place;
    }
};
constexpr bit_places BITS;

typedef float eight_floats __attribute__((vector_size(32)));

//! For interleaved I and Q: the real part twice, and the imaginary part with either sign.
struct factors {
    floats straight, crossed;

    floats times(floats x) const { return x * straight + pick(x, x, LANE ^ 1) * crossed; }
};

class tile_correlator {
public:
    tile_correlator(sample_span samples, const replica_model& model, int64_t first, int64_t lags)
        : d_samples(samples), d_model(model), d_first(first), d_lags(lags),
          d_lag_vectors((2 * (lags + STRIDE) + LANES - 1) / LANES),
          d_capacity(2 * TILE + (d_lag_vectors + 2) * LANES),
          d_max_edges(static_cast<int64_t>(TILE * model.chips_per_sample) + 64),
          d_carrier(d_capacity / LANES), d_integral(d_capacity / LANES + 1), d_padded(d_capacity),
          d_edges(d_max_edges), d_offsets(d_max_edges), d_fractions(d_max_edges),
          d_wholes(d_lag_vectors), d_parts(d_lag_vectors) {
        const double radians = conjugate_angle(model.cycles_per_sample);
        const double step_re = cos(radians), step_im = sin(radians);
        double re = 1, im = 0;
        for (int64_t n = 0; n < d_capacity; n += 2) {
            auto& [straight, crossed] = d_carrier[n / LANES];
            straight[n % LANES] = straight[n % LANES + 1] = re;
            crossed[n % LANES] = -im;
            crossed[n % LANES + 1] = im;
            const double next = re * step_re - im * step_im;
            im = re * step_im + im * step_re;
            re = next;
        }
        std::memset(d_edges, 0, d_max_edges * sizeof(float));
        d_integral[0] = floats{};
    }

    //! Adds replica samples `from` to `from + count` to the sum at each lag.
    void add(int64_t from, int64_t count, float* sums) {
        const double step = d_model.chips_per_sample;
        d_origin = d_model.first_chip + (from - 0.5) * step;
        const double start = fmax(d_origin, 0);
        const double end = fmin(d_origin + count * step, d_model.chip_count);
        if (start >= end)
            return;
        const auto first_chip = static_cast<int64_t>(start);
        const auto last_chip = static_cast<int64_t>(ceil(end)) - 1;
        integrate(d_first + from, count);
        const int64_t edges = find_edges(first_chip, last_chip);
        const int64_t rounds = (d_lag_vectors + VECTOR_GROUP - 1) / VECTOR_GROUP * (edges / 2);
        d_fetch_step = 2 * sizeof(float) * count / (rounds + 1) + 1;
        add_edge_pairs<VECTOR_GROUP>(edges / 2, 0);
        // So far the first chip counts as +1, and each edge as half of its step.
        if (edges % 2)
            add_edge(d_offsets[edges - 1], d_fractions[edges - 1], 1);
        add_end(start, -0.5f);
        add_end(end, edges % 2 ? -0.5f : 0.5f);

        const float radians = conjugate_angle(d_model.cycles_per_sample * from);
        const float scale = 2 * chip_at(d_model, first_chip);
        const float turn_re = scale * cosf(radians), turn_im = scale * sinf(radians);
        const float *wholes = as_floats(d_wholes), *parts = as_floats(d_parts);
        for (int64_t n = 0; n < 2 * d_lags; n += 2) {
            float re = parts[n + 2 * STRIDE] - parts[n];
            float im = parts[n + 2 * STRIDE + 1] - parts[n + 1];
            for (int step = 0; step < 2 * STRIDE; step += 2) {
                re += wholes[n + step];
                im += wholes[n + step + 1];
            }
            sums[n] += re * turn_re - im * turn_im;
            sums[n + 1] += re * turn_im + im * turn_re;
        }
    }

private:
    static float* as_floats(floats* vectors) { return reinterpret_cast<float*>(vectors); }

    //! Elements n to n + STRIDE - 1 add up to the samples before n, as interleaved I and Q.
    const float* integral() const { return as_floats(d_integral) + LANES - 2 * STRIDE; }

    void integrate(int64_t first, int64_t count) {
        const int64_t vectors = 2 * count / LANES + d_lag_vectors + 1;
        const float* iq = d_padded;
        if (first >= 0 && 2 * first + vectors * LANES <= 2 * d_samples.count) {
            iq = d_samples.iq + 2 * first;
        } else {
            for (int64_t n = 0, at = 2 * first; n < vectors * LANES; ++n, ++at)
                d_padded[n] = at >= 0 && at < 2 * d_samples.count ? d_samples.iq[at] : 0;
        }
        d_next_tile = iq + vectors * LANES;
        d_fetched = 0;
        const factors* const carrier = d_carrier;
        floats* const out = d_integral + 1;
        floats before{}, running{};
        for (int64_t n = 0; n < vectors; ++n) {
            const floats mixed = carrier[n].times(load(iq + n * LANES));
            if constexpr (LANES > 2 * STRIDE)
                running += mixed + pick(before, mixed, LANE + 2 * STRIDE);
            else
                running += mixed;
            before = mixed;
            out[n] = running;
        }
    }

    //! Lists where a chip after `first_chip`, up to `last_chip`, differs from the one before it.
    int64_t find_edges(int64_t first_chip, int64_t last_chip) {
        const int64_t first_byte = first_chip >> 3, bytes = (last_chip >> 3) - first_byte + 1;
        const uint8_t* const chips = d_model.chips + first_byte;
        float* const edges = d_edges;
        int64_t count = 0;
        eight_floats base{};
        const auto append = [&](unsigned changes) {
            eight_floats places;
            std::memcpy(&places, BITS.places[changes], sizeof places);
            places += base;
            std::memcpy(edges + count, &places, sizeof places);
            count += BITS.count[changes];
            base += 8;
        };
        append((chips[0] ^ chips[0] >> 1) & 0x7f >> (first_chip & 7));
        int64_t byte = 1;
#if ACAS_LANES == 16
        const ints bit = 0x8000 >> LANE;
        floats places = __builtin_convertvector(LANE + 8, floats);
        for (; byte + 1 < bytes; byte += 2, places += 16) {
            const int three = chips[byte - 1] << 16 | chips[byte] << 8 | chips[byte + 1];
            const __mmask16 changes =
                _mm512_test_epi32_mask(_mm512_set1_epi32(three ^ three >> 1), (__m512i)bit);
            store(edges + count, _mm512_maskz_compress_ps(changes, places));
            count += __builtin_popcount((three ^ three >> 1) & 0xffff);
        }
        base = eight_floats{} + static_cast<float>(8 * byte);
#endif
        for (; byte < bytes; ++byte)
            append((chips[byte] ^ (chips[byte - 1] << 8 | chips[byte]) >> 1) & 0xff);
        while (count && edges[count - 1] > last_chip - 8 * first_byte)
            --count;

        const float samples_per_chip = 1 / d_model.chips_per_sample;
        const float lead = d_origin - 8 * first_byte;
        int32_t* const offsets = d_offsets;
        float* const fractions = d_fractions;
        for (int64_t n = 0; n < count; n += LANES) {
            const floats position = (load(edges + n) - lead) * samples_per_chip;
            const ints whole = __builtin_convertvector(position, ints), twice = 2 * whole;
            std::memcpy(offsets + n, &twice, sizeof twice);
            store(fractions + n, position - __builtin_convertvector(whole, floats));
        }
        return count;
    }

    //! Sets d_wholes to the alternating sum of the integral at the sample before each edge, and
    //! d_parts to the same weighted by how far past that sample the edge lies.
    template <int GROUP>
    void add_edge_pairs(int64_t pairs, int64_t vector) {
        for (; d_lag_vectors - vector >= GROUP; vector += GROUP) {
            floats wholes[GROUP] = {}, parts[GROUP] = {}, spare[GROUP] = {};
            const float* const values = integral() + vector * LANES;
            for (int64_t edge = 0; edge < 2 * pairs; edge += 2) {
                // The next tile comes from memory while this loop keeps the processor busy.
                prefetch(d_next_tile, d_fetched + edge / 2 * d_fetch_step);
                const float *fall = values + d_offsets[edge], *rise = values + d_offsets[edge + 1];
                const float fall_part = d_fractions[edge], rise_part = d_fractions[edge + 1];
#pragma GCC unroll 16
                for (int n = 0; n < GROUP; ++n) {
                    floats a = load(fall + n * LANES), b = load(rise + n * LANES);
#if defined(__x86_64__)
                    // Keeps the compiler from repeating each unaligned load for its second use.
                    asm("" : "+v"(a), "+v"(b));
#endif
                    parts[n] += a * fall_part;
                    // With few vectors, one chain of sums would leave the multipliers waiting.
                    (2 * GROUP <= VECTOR_GROUP ? spare[n] : parts[n]) -= b * rise_part;
                    wholes[n] += a - b;
                }
            }
            d_fetched += pairs * d_fetch_step;
#pragma GCC unroll 16
            for (int n = 0; n < GROUP; ++n) {
                d_wholes[vector + n] = wholes[n];
                d_parts[vector + n] = parts[n] + spare[n];
            }
        }
        if constexpr (GROUP > 1)
            add_edge_pairs<GROUP - 1>(pairs, vector);
    }

    void add_edge(int64_t offset, float fraction, float weight) {
        for (int64_t n = 0; n < d_lag_vectors; ++n) {
            const floats value = weight * load(integral() + offset + n * LANES);
            d_wholes[n] += value;
            d_parts[n] += value * fraction;
        }
    }

    void add_end(double chip, float weight) {
        const double position = (chip - d_origin) / d_model.chips_per_sample;
        const auto whole = static_cast<int64_t>(position);
        add_edge(2 * whole, position - whole, weight);
    }

    const sample_span d_samples;
    const replica_model d_model;
    const int64_t d_first, d_lags, d_lag_vectors, d_capacity, d_max_edges;
    double d_origin = 0; //!< the chip at which the tile's first sample period begins
    const float* d_next_tile = nullptr;
    int64_t d_fetched = 0, d_fetch_step = 0; //!< its bytes: so far, and for each pair of edges
    buffer<factors> d_carrier;               //!< which remove it
    buffer<floats> d_integral;
    buffer<float> d_padded;
    buffer<float> d_edges;
    buffer<int32_t> d_offsets;
    buffer<float> d_fractions;
    buffer<floats> d_wholes, d_parts;
};

} // namespace

void correlate_tiles(sample_span samples, const replica_model& model, int64_t first, int64_t lags,
                     int64_t segment, int64_t segments, float* sums) {
    tile_correlator tiles(samples, model, first, lags);
    for (int64_t index = 0; index < segments; ++index)
        for (int64_t done = 0; done < segment; done += TILE)
            tiles.add(index * segment + done, smaller(TILE, segment - done),
                      sums + 2 * lags * index);
}

} // namespace gr::acas::ACAS_ISA
