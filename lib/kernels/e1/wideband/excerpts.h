// SPDX-License-Identifier: GPL-3.0-or-later
// A share of the input at its own bandwidth, for a delay that echoes move less.
#pragma once

#include "kernels/e1/simd.h"

namespace gr::acas::e1 {

//! Short runs of samples, mixed down and each at unit power. None if the input is narrow.
struct excerpts {
    double rate_hz = 0;
    double band_hz = 0;         //!< either side of the carrier, free of aliases and images
    int length = 0;             //!< of each
    std::vector<double> starts; //!< in samples at RATE_HZ
    std::vector<float> values;  //!< may go on past the last excerpt

    const_planes at(size_t index) const {
        const float* re = values.data() + index * 2 * stride();
        return {re, re + stride()};
    }
    //! A plane is followed by zeros, so that a whole vector can be read from any sample.
    size_t stride() const { return length + MAX_LANES; }
    void clear() { starts.clear(); }
};

//! Keeps some of the baseband's tiles. Which ones depends on their count alone.
class excerpter {
public:
    //! `offset_hz` is where E1 lies in the input, within half the rate.
    excerpter(double rate_hz, double offset_hz, int tile, isa set);

    /*!
     * Call with each tile as it came and as mixed down, and the number of its first sample. The
     * samples that came before it must precede `mixed`, as many as the baseband's filter needs.
     */
    void offer(const float* iq, const_planes mixed, int64_t first, excerpts& kept) const;

private:
    double band_hz(bool real) const;

    const double d_rate_hz, d_offset_hz;
    const int d_tile;
    const isa d_set;
    const int d_decimation;
    const low_pass d_filter;
    const double d_share;
};

} // namespace gr::acas::e1
