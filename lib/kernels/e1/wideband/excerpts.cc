// SPDX-License-Identifier: GPL-3.0-or-later
#include "excerpts.h"

#include <algorithm>
#include <cmath>

namespace gr::acas::e1 {
namespace {

// From the second lobe of BOC(1,1) to the bandwidth of the signal as it is sent.
constexpr double LEAST_BAND_HZ = 3.4e6, MOST_BAND_HZ = 12.276e6;
// Of the band that sampling allows, what a radio's filter and our own leave flat.
constexpr double RADIO_FLAT = 0.9, FILTER_FLAT = 0.84;
constexpr double LEAST_DECIMATED_HZ = 20e6;
// With this many samples a second, the delay is no noisier than from all of those at RATE_HZ.
constexpr double KEPT_HZ = 5e6, LEAST_SHARE = 0.23;

} // namespace

excerpter::excerpter(double rate_hz, double offset_hz, int tile, isa set)
    : d_rate_hz(rate_hz), d_offset_hz(std::abs(offset_hz)), d_tile(tile), d_set(set),
      d_decimation(std::max(1, static_cast<int>(rate_hz / LEAST_DECIMATED_HZ))),
      d_filter(FILTER, d_decimation, 1),
      d_share(std::max(LEAST_SHARE, KEPT_HZ * d_decimation / rate_hz)) {}

double excerpter::band_hz(bool real) const {
    const double edge_hz = d_rate_hz / 2 - d_offset_hz;
    return std::min({RADIO_FLAT * (real ? std::min(edge_hz, d_offset_hz) : edge_hz), MOST_BAND_HZ,
                     (d_decimation > 1 ? FILTER_FLAT : 1) * d_rate_hz / d_decimation / 2});
}

void excerpter::offer(const float* iq, const_planes mixed, int64_t first, excerpts& kept) const {
    if (band_hz(false) < LEAST_BAND_HZ ||
        std::fmod(static_cast<double>(first / d_tile) * d_share, 1.0) >= d_share)
        return;
    bool real = true;
    for (int index = 0; real && index < d_tile; ++index)
        real = iq[2 * index + 1] == 0;
    if (band_hz(real) < LEAST_BAND_HZ)
        return;

    kept.rate_hz = d_rate_hz / d_decimation;
    kept.band_hz = std::min(band_hz(real), kept.starts.empty() ? MOST_BAND_HZ : kept.band_hz);
    kept.length = d_tile / d_decimation / MAX_LANES * MAX_LANES;
    const size_t used = kept.starts.size() * 2 * kept.stride();
    kept.values.resize(std::max(kept.values.size(), used + 2 * kept.stride()));
    float* const re = kept.values.data() + used;
    const planes out{re, re + kept.stride()};
    if (d_decimation == 1) {
        copy(mixed, kept.length, out);
    } else {
        ACAS_SIMD(d_set, resample)
        ({mixed.re - d_filter.length(), mixed.im - d_filter.length()}, d_filter.rows(), 0,
         uint64_t{1} * d_decimation << 32, kept.length, out, {mixed.re, 0});
        first -= d_filter.length() / 2 + 1;
    }
    ACAS_SIMD(d_set, e1_level)(out, kept.length);
    kept.starts.push_back(static_cast<double>(first) / (d_rate_hz / RATE_HZ));
}

} // namespace gr::acas::e1
