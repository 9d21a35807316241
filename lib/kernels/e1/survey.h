// SPDX-License-Identifier: GPL-3.0-or-later
// Where in Doppler the satellites can be, when the oscillator's offset is not known beforehand.
#pragma once

#include "search.h"

namespace gr::acas::e1 {

//! The offsets of the oscillator that the satellites seen so far allow.
class offset_bounds {
public:
    void add(int svid, double doppler_hz);
    bool known() const { return d_known; }

    //! Every Doppler that a satellite can have: given those seen, or else with any oscillator.
    search_request range_of(int svid, doppler_bins bins = doppler_bins::all) const;

private:
    //! An oscillator that is 20 ppm off.
    static constexpr double MAX_OFFSET_HZ = 20e-6 * CARRIER_HZ;

    bool d_known = false;
    double d_least_hz = -MAX_OFFSET_HZ, d_most_hz = MAX_OFFSET_HZ;
};

/*!
 * The first search of a stream. It tries `near_hz` either side of zero, then any offset until one
 * satellite is found, and then what is left of the ranges that the satellites found allow.
 * `halved` leaves the odd bins of a long list of satellites to the caller.
 */
std::vector<measurement> survey(searcher& engine, const window& samples,
                                const std::vector<int>& svids, double near_hz, bool halved);

} // namespace gr::acas::e1
