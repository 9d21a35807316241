// SPDX-License-Identifier: GPL-3.0-or-later
// Mixing down, filtering and resampling, for both bands.
#pragma once

#include "arrays.h"
#include "isa.h"

namespace gr::acas {

//! exp(2 pi i (cycles + n x cycles_per_sample)), which the kernels remove from sample n.
struct carrier {
    double cycles;
    double cycles_per_sample;
};

//! Values past this, or under its inverse, count as zero: their squares would not fit a float.
constexpr float MAX_AMPLITUDE = 1e12f;

//! One sample, in the places that kernels step through.
constexpr double FIXED_ONE = 4294967296.0;

struct polyphase_filter {
    const float* taps; //!< phases + 1 rows; the last is for a whole sample further on
    int length;        //!< of a row; a multiple of MAX_LANES
    int phases;
};

//! A sinc under a Kaiser window, which cuts off at half the lower of the two rates.
class low_pass {
public:
    struct shape {
        double output_samples; //!< its least length
        double kaiser_beta;
    };

    //! `step` input samples go to each of the output.
    low_pass(shape form, double step, int phases);

    int length() const { return d_length; }
    //! Row p interpolates at p / phases past its tap length / 2 - 1.
    polyphase_filter rows() const { return {d_taps.data(), d_length, d_phases}; }

private:
    int d_length, d_phases;
    float_array d_taps;
};

//! Mixes interleaved samples down; what is no usable number becomes zero. `count` is a multiple of
//! MAX_LANES.
ACAS_DECLARE_SIMD(void mix_down(const float* iq, int count, carrier wave, planes out))

//! By how many of its input samples `halve` delays them, and how many before the first it reads.
constexpr int HALVING_DELAY = 5, HALVING_HISTORY = 16;

//! Gives `count` samples, a multiple of 256, at half the rate. What lies within an eighth of the
//! input's rate is passed, and its aliases are 55 dB down. It reads MAX_LANES past the input's end.
ACAS_DECLARE_SIMD(void halve(const_planes in, int count, planes out))

//! Memory to draw into the cache, so many bytes for each sample that is filtered.
struct upcoming_input {
    const void* start;
    int pace;
};

//! Output n is the filter laid on the input from `first` + n x `step`, both in 2^-32 samples.
ACAS_DECLARE_SIMD(void resample(const_planes in, polyphase_filter filter, uint64_t first,
                                uint64_t step, int count, planes out, upcoming_input upcoming))

} // namespace gr::acas
