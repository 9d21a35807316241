// SPDX-License-Identifier: GPL-3.0-or-later
// From a radio's samples to clean E1 at RATE_HZ, a window of 100 ms at a time.
#pragma once

#include "wideband/excerpts.h"

#include <functional>

namespace gr::acas::e1 {

constexpr double MIN_INPUT_RATE_HZ = 2.4e6;
constexpr double MAX_INPUT_RATE_HZ = 250e6;

//! Samples are numbered from the start of an unbroken stream: n was taken n / RATE_HZ after it.
struct window {
    //! How many samples before `first` can still be read.
    static constexpr int HISTORY = 2 * PERIOD;

    int64_t first = 0;
    int count = 0; //!< CYCLE, but for a stream's last window
    complex_array samples{HISTORY + CYCLE};
    excerpts wide;

    int64_t end() const { return first + count; }
    int64_t middle() const { return first + count / 2; }
    const_planes from(int64_t sample) const { return samples.from(sample - first + HISTORY); }
};

//! Mixes, resamples, removes tones (a DC offset is one) and levels the power. Its output does not
//! depend on how the input is cut up.
class baseband {
public:
    using consumer = std::function<void(const window&)>;

    //! `offset_hz` is where E1 lies in the input. Throws std::invalid_argument past the limits.
    baseband(double rate_hz, double offset_hz, consumer use, isa set = best_isa());

    void push(const float* iq, int64_t count);
    //! Hands over what is left. Nothing may be pushed afterwards.
    void finish();

private:
    static constexpr int TILE = 4096;

    void convert_tile(const float* iq, int64_t output_limit);
    void clean(planes period);
    //! False if there were none.
    bool remove_tones(planes period);
    void hand_over();

    const isa d_set;
    const consumer d_use;
    const double d_step;  //!< input samples for each of the output
    const int d_thinning; //!< 2 if the rate is halved ahead of the filter, or else 1
    const low_pass d_filter;
    const int d_length; //!< of the filter, in the input's samples
    carrier d_carrier;
    float_array d_tile{2 * TILE};
    complex_array d_mixed;  //!< the d_length samples before the tile, then the tile
    complex_array d_halved; //!< the same span
    const excerpter d_excerpter;
    int64_t d_received = 0; //!< input samples
    int64_t d_converted = 0;
    int64_t d_periods = 0;
    bool d_has_tones = false;
    window d_window;
    complex_array d_spectrum{PERIOD};
    float_array d_scratch{SCRATCH};
};

} // namespace gr::acas::e1
