// SPDX-License-Identifier: GPL-3.0-or-later
#include "search.h"
#include "doppler_bins.h"
#include "kernels/fft.h"

namespace gr::acas::ACAS_ISA {
namespace {

// Doppler bins are this many nulls apart at most. Between them, 1.4 and 0.3 dB are lost.
constexpr double COARSE_SPACING = 0.62, FINE_SPACING = 0.3;
// The share of its power that a peak keeps on the coarse grid, between lags and between bins.
constexpr float COARSE_SHARE = 0.42f;

// A windowed sinc for a quarter of a sample past its fourth tap.
constexpr int TAPS = 8;
constexpr float QUARTER[TAPS]{-0.0247f, 0.0667f,  -0.1614f, 0.9011f,
                              0.2898f,  -0.1023f, 0.0424f,  -0.0117f};

//! The mean of `energy` with its peaks cut off, so that a strong signal does not raise it.
float noise_floor(const floats* energy, int64_t vectors) {
    float floor = INFINITY;
    for (int pass = 0; pass < 4; ++pass) {
        const floats cap = floats{} + 8 * floor;
        floats sum{}, other{};
        for (int64_t n = 0; n < vectors; n += 2) {
            sum += energy[n] < cap ? energy[n] : cap;
            other += energy[n + 1] < cap ? energy[n + 1] : cap;
        }
        floor = total(sum + other) / (vectors * LANES);
    }
    return floor;
}

inline void fetch(const complexes* values, int64_t index) {
    prefetch(values, index * sizeof *values);
}

inline bool any_over(floats value, float level) {
    return total(value > level ? floats{} + 1 : floats{}) > 0;
}

//! Each segment's correlation goes by overlap-save into a ring of lags, which is searched in
//! Doppler as far as all segments have filled it. Lengths are counted in vectors.
class scanner {
public:
    scanner(sample_span samples, const replica_model& model, const scan_range& range,
            const scan_plan& plan)
        : d_samples(samples), d_model(model), d_range(range), d_plan(plan),
          d_size(plan.size / LANES), d_partition(plan.partition / LANES),
          d_hop(d_size - d_partition), d_lags(plan.lags / LANES),
          d_segments((plan.partitions + plan.per_segment - 1) / plan.per_segment),
          d_slots(plan.shared ? ahead(plan.partitions - 1) + 1 : 1),
          d_skew(plan.shared && d_hop != d_partition ? d_hop : 0),
          d_ring(smaller(d_lags, d_hop + d_skew + CHUNK + 2 * MARGIN) | 1), d_fft(plan.size),
          d_coarse(bins(COARSE_SPACING)), d_fine(bins(FINE_SPACING)),
          d_signal(d_slots * (d_size + STAGGER)),
          d_replica((plan.shared ? plan.partitions : 1) * (d_size + STAGGER)), d_product(d_size),
          d_rows(d_segments * d_ring), d_chips(d_partition), d_best(CHUNK), d_energy(CHUNK) {}

    void run(candidate_sink found) {
        int64_t searched = MARGIN;
        for (int64_t block = 0; searched < d_lags - MARGIN; ++block) {
            for (int64_t partition = 0; partition < d_plan.partitions; ++partition)
                correlate(block, partition);
            const int64_t ready = smaller((block + 1) * d_hop - d_skew, d_lags) - MARGIN;
            for (int64_t count;
                 (count = smaller(CHUNK, d_lags - MARGIN - searched)) && searched + count <= ready;
                 searched += count)
                search(searched, count, found);
        }
    }

private:
    static constexpr int64_t MARGIN = SCAN_MARGIN / LANES, CHUNK = SCAN_CHUNK / LANES;
    //! Arrays a power of two apart would compete for the same cache sets.
    static constexpr int64_t STAGGER = 5;
    static constexpr int64_t FETCHED_AHEAD = 256 / LANES;

    doppler_bins bins(double spacing) const {
        const auto segment = static_cast<double>(d_plan.per_segment * d_plan.partition);
        return {d_segments, d_range.reach * segment, spacing * segment / d_range.length};
    }

    //! By how many blocks the shared spectrum of a partition is ahead of the first partition's.
    int64_t ahead(int64_t partition) const { return partition * d_partition / d_hop; }

    void transform_signal(int64_t from, complexes* to) const {
        remove_carrier(d_samples, d_model.cycles_per_sample, d_range.first - SCAN_MARGIN,
                       from * LANES, d_plan.size, reinterpret_cast<float*>(to));
        d_fft.forward(d_fft.from(to), to, d_fft.to(to));
    }

    void transform_replica(int64_t partition, complexes* to) const {
        floats* const chips = d_chips;
        fill_replica(d_model, partition * d_plan.partition, d_plan.partition,
                     reinterpret_cast<float*>(chips));
        const auto padded = [chips, count = d_partition, scale = 1.0f / d_plan.size](int64_t n) {
            return complexes{n < count ? chips[n] * scale : floats{}, floats{}};
        };
        d_fft.forward(padded, to, d_fft.to(to));
    }

    void correlate(int64_t block, int64_t partition) {
        const int64_t offset = partition * d_partition;
        const int64_t start = block * d_hop + (d_plan.shared ? ahead(partition) * d_hop : offset);
        complexes* const signal = d_signal + start / d_hop % d_slots * (d_size + STAGGER);
        complexes* const replica = d_replica + (d_plan.shared ? partition : 0) * (d_size + STAGGER);
        if (start > d_transformed)
            transform_signal(d_transformed = start, signal);
        if (block == 0)
            transform_replica(partition, replica);

        complexes* const sum = d_product;
        const auto product = [=](int64_t n) {
            // The spectra of all partitions are too much for the nearer caches.
            fetch(replica, n + FETCHED_AHEAD);
            fetch(signal, n + FETCHED_AHEAD);
            return times_conj(signal[n], replica[n]);
        };
        const auto added = [=](int64_t n) { return sum[n] + product(n); };
        const bool opens = partition % d_plan.per_segment == 0;
        if (partition + 1 < d_plan.partitions && (partition + 1) % d_plan.per_segment) {
            for (int64_t n = 0; n < d_size; ++n)
                sum[n] = opens ? product(n) : added(n);
            return;
        }
        const int64_t lag = start - offset, first = lag < 0 ? -lag : 0;
        const auto keep = [row = d_rows + partition / d_plan.per_segment * d_ring, first,
                           end = smaller(d_hop, d_lags - lag), at = (lag + first) % d_ring - first,
                           ring = d_ring](int64_t n, complexes value) {
            if (n >= first && n < end) {
                const int64_t place = at + n < ring ? at + n : at + n - ring;
                fetch(row, place + FETCHED_AHEAD / 2);
                unordered_fft::to(row)(place, value);
            }
        };
        if (opens)
            d_fft.inverse(product, sum, keep);
        else
            d_fft.inverse(added, sum, keep);
    }

    void search(int64_t first, int64_t count, candidate_sink found) {
        for (int64_t n = 0, at = first % d_ring; n < count;
             ++n, at = at + 1 < d_ring ? at + 1 : 0) {
            const auto [best, energy] =
                d_coarse.search([column = d_rows + at, ring = d_ring](int64_t segment) {
                    fetch(column, segment * ring + 4);
                    return unordered_fft::from(column)(segment * ring);
                });
            d_best[n] = best;
            d_energy[n] = energy;
        }
        const float floor = noise_floor(d_energy, count);
        const int64_t lag = (first - MARGIN) * LANES;
        for (int64_t n = 0; found.coarse && n < smaller(count * LANES, d_range.lags - lag); ++n)
            found.coarse[lag + n] = floor > 0 ? d_best[n / LANES][n % LANES] / floor : 0;
        for (int64_t n = 0; floor > 0 && n < count; ++n)
            if (any_over(d_best[n], COARSE_SHARE * d_range.level * floor))
                look_closely(first + n, floor, found);
    }

    //! A segment's sums a quarter of a sample later than a vector's lags, or earlier if SIDE is -1.
    template <int SIDE>
    floats best_beside(int64_t vector) const {
        const int64_t before = (vector - 1) % d_ring, at = vector % d_ring;
        const int64_t after = (vector + 1) % d_ring;
        const auto interpolated = [&](int64_t segment) {
            const complexes* const row = d_rows + segment * d_ring;
            complexes sum{};
#pragma GCC unroll 8
            for (int tap = 0; tap < TAPS; ++tap) {
                const int shift = SIDE * (tap + 1 - TAPS / 2);
                const complexes &low = row[shift < 0 ? before : at],
                                &high = row[shift < 0 ? at : after];
                const ints lanes = LANE + (shift < 0 ? shift + LANES : shift);
                sum.re += pick(low.re, high.re, lanes) * QUARTER[tap];
                sum.im += pick(low.im, high.im, lanes) * QUARTER[tap];
            }
            return sum;
        };
        return d_fine.search(interpolated).best;
    }

    void look_closely(int64_t vector, float floor, candidate_sink found) const {
        const floats sides[]{best_beside<-1>(vector) / floor, best_beside<1>(vector) / floor};
        const floats coarse = d_best[(vector - MARGIN) % CHUNK];
        for (int lane = 0; lane < LANES; ++lane) {
            const int64_t lag = (vector - MARGIN) * LANES + lane;
            // Lane by lane, so that the width of a vector does not decide what is found.
            if (lag < d_range.lags && coarse[lane] > COARSE_SHARE * d_range.level * floor)
                for (int side = 0; side < 2; ++side)
                    if (sides[side][lane] > d_range.level)
                        found.add(found.list, {lag + side / 2.0 - 0.25, sides[side][lane]});
        }
    }

    const sample_span d_samples;
    const replica_model d_model;
    const scan_range d_range;
    const scan_plan d_plan;
    const int64_t d_size, d_partition, d_hop, d_lags, d_segments, d_slots;
    const int64_t d_skew; //!< by which a segment's lags may trail those of the first
    const int64_t d_ring;
    const unordered_fft d_fft;
    const doppler_bins d_coarse, d_fine;
    int64_t d_transformed = -1; //!< where the latest spectrum of the samples starts
    buffer<complexes> d_signal, d_replica, d_product, d_rows;
    buffer<floats> d_chips, d_best, d_energy;
};

} // namespace

void scan_blocks(sample_span samples, const replica_model& model, const scan_range& range,
                 const scan_plan& plan, candidate_sink found) {
    scanner(samples, model, range, plan).run(found);
}

} // namespace gr::acas::ACAS_ISA
