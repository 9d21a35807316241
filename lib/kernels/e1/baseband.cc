// SPDX-License-Identifier: GPL-3.0-or-later
#include "baseband.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

namespace gr::acas::e1 {
namespace {

// The filter's phases lie 1 ns apart.
constexpr double PHASES_PER_OUTPUT_SAMPLE = 256;
// From this rate a short filter can halve it first, and so halve the length of the main one.
constexpr double LEAST_HALVED_HZ = 16e6;

// Over the mean power of a bin: what noise never reaches, and what is then removed.
constexpr float TONE_LEVEL = 30;
constexpr float SKIRT_LEVEL = 7;
constexpr int PERIODS_PER_TONE_CHECK = 5;
// The noise is read from bins within 1.2 MHz of the carrier, which every front end passes.
constexpr int NOISE_BINS = 128;
constexpr int NOISE_BIN_STEP = 75;

double checked_step(double rate_hz, double offset_hz) {
    if (!(rate_hz >= MIN_INPUT_RATE_HZ && rate_hz <= MAX_INPUT_RATE_HZ))
        throw std::invalid_argument("E1 needs a sample rate between 2.4 and 250 Msps");
    if (!std::isfinite(offset_hz))
        throw std::invalid_argument("the centre frequency is not a number");
    return rate_hz / RATE_HZ;
}

constexpr auto NOISE_PLACES = [] {
    std::array<int, NOISE_BINS> bins{};
    for (int index = 0; index < NOISE_BINS; ++index)
        bins[index] = ((index - NOISE_BINS / 2) * NOISE_BIN_STEP + PERIOD) % PERIOD;
    return bins;
}();

} // namespace

baseband::baseband(double rate_hz, double offset_hz, consumer use, isa set)
    : d_set(set), d_use(std::move(use)), d_step(checked_step(rate_hz, offset_hz)),
      d_thinning(rate_hz >= LEAST_HALVED_HZ ? 2 : 1),
      d_filter(FILTER, d_step / d_thinning,
               static_cast<int>(std::ceil(PHASES_PER_OUTPUT_SAMPLE * d_thinning / d_step))),
      d_length(d_thinning * d_filter.length()), d_carrier{0, std::remainder(offset_hz, rate_hz) /
                                                                 rate_hz},
      d_mixed(d_length + TILE), d_halved((d_length + TILE) / 2),
      d_excerpter(rate_hz, std::remainder(offset_hz, rate_hz), TILE, set) {}

void baseband::push(const float* iq, int64_t count) {
    while (count > 0) {
        const int64_t filled = d_received % TILE, taken = std::min(count, TILE - filled);
        if (taken < TILE)
            std::copy_n(iq, 2 * taken, d_tile.data() + 2 * filled);
        d_received += taken;
        if (filled + taken == TILE)
            convert_tile(taken < TILE ? d_tile.data() : iq, INT64_MAX);
        iq += 2 * taken;
        count -= taken;
    }
}

void baseband::finish() {
    const auto total = static_cast<int64_t>(static_cast<double>(d_received) / d_step + 1e-6);
    for (int64_t filled = d_received % TILE; d_window.end() < total; filled = 0) {
        std::fill(d_tile.data() + 2 * filled, d_tile.data() + 2 * TILE, 0.0f);
        convert_tile(d_tile.data(), total);
    }
    if (const int rest = d_window.count % PERIOD) {
        const planes period = d_window.samples.at(window::HISTORY + d_window.count - rest);
        std::fill(period.re + rest, period.re + PERIOD, 0.0f);
        std::fill(period.im + rest, period.im + PERIOD, 0.0f);
        clean(period);
    }
    if (d_window.count)
        hand_over();
}

void baseband::convert_tile(const float* iq, int64_t output_limit) {
    copy(d_mixed.from(TILE), d_length, d_mixed.at(0));
    ACAS_SIMD(d_set, mix_down)(iq, TILE, d_carrier, d_mixed.at(d_length));
    d_carrier.cycles = std::fmod(d_carrier.cycles + TILE * d_carrier.cycles_per_sample, 1.0);
    if (d_converted + TILE <= d_received)
        d_excerpter.offer(iq, d_mixed.from(d_length), d_converted, d_window.wide);

    const bool halved = d_thinning == 2;
    if (halved) {
        copy(d_halved.from(TILE / 2), d_length / 2, d_halved.at(0));
        ACAS_SIMD(d_set, halve)(d_mixed.from(d_length), TILE / 2, d_halved.at(d_length / 2));
    }
    const int lead = d_length / 2 + d_thinning + (halved ? HALVING_DELAY : 0);
    const double unit = FIXED_ONE / d_thinning;
    const auto step = static_cast<uint64_t>(std::llround(d_step * unit));
    while (d_window.end() < output_limit) {
        // Where the filter for the next output starts, counted as in d_mixed.
        const double start = std::fma(static_cast<double>(d_window.end()), d_step,
                                      static_cast<double>(lead - d_converted));
        if (start > TILE)
            break;
        const auto count = static_cast<int>(
            std::min<int64_t>({static_cast<int64_t>((TILE - start) / d_step) + 1,
                               PERIOD - d_window.count % PERIOD, output_limit - d_window.end()}));
        ACAS_SIMD(d_set, resample)
        ((halved ? d_halved : d_mixed).from(0), d_filter.rows(),
         static_cast<uint64_t>(std::max(start, 0.0) * unit), step, count,
         d_window.samples.at(window::HISTORY + d_window.count),
         {iq + 2 * TILE, d_thinning * static_cast<int>(2 * sizeof(float))});
        d_window.count += count;
        if (d_window.count % PERIOD == 0)
            clean(d_window.samples.at(window::HISTORY + d_window.count - PERIOD));
        if (d_window.count == CYCLE)
            hand_over();
    }
    d_converted += TILE;
}

//! With every period at one power, a burst of interference costs that period and no more.
void baseband::clean(planes period) {
    ACAS_SIMD(d_set, e1_level)(period, PERIOD);
    if (d_periods++ % PERIODS_PER_TONE_CHECK == 0 || d_has_tones)
        d_has_tones = remove_tones(period);
}

bool baseband::remove_tones(planes period) {
    std::array<float, NOISE_BINS> powers;
    const float highest = ACAS_SIMD(d_set, e1_highest_bin)(
        {period.re, period.im}, NOISE_PLACES.data(), NOISE_BINS, powers.data(), d_scratch.data());
    std::nth_element(powers.begin(), powers.begin() + NOISE_BINS / 2, powers.end());
    const float noise = powers[NOISE_BINS / 2] / std::log(2.0f);
    if (highest <= TONE_LEVEL * noise)
        return false;

    const auto transform = ACAS_SIMD(d_set, e1_spectrum);
    const planes spectrum = d_spectrum.at(0);
    transform({period.re, period.im}, spectrum, d_scratch.data());
    for (int bin = 0; bin < PERIOD; ++bin) {
        const float re = spectrum.re[bin], im = spectrum.im[bin];
        const float keep = re * re + im * im <= SKIRT_LEVEL * noise;
        spectrum.re[bin] *= keep;
        spectrum.im[bin] *= keep;
    }
    // With its planes swapped, the transform is its own inverse but for the scale.
    transform({spectrum.im, spectrum.re}, {period.im, period.re}, d_scratch.data());
    ACAS_SIMD(d_set, e1_level)(period, PERIOD);
    return true;
}

void baseband::hand_over() {
    d_use(d_window);
    copy(d_window.samples.from(d_window.count), window::HISTORY, d_window.samples.at(0));
    d_window.first += d_window.count;
    d_window.count = 0;
    d_window.wide.clear();
}

} // namespace gr::acas::e1
