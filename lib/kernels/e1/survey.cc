// SPDX-License-Identifier: GPL-3.0-or-later
#include "survey.h"

#include <algorithm>
#include <cmath>

namespace gr::acas::e1 {
namespace {

// The least range either side of the offset, which leaves room for an aircraft's own speed.
constexpr double LEAST_REACH_HZ = 6000;
// Of more satellites than this, one will show in every second bin.
constexpr size_t FEW_SATELLITES = 18;

//! The most Doppler from a satellite's motion. E14 and E18 are in eccentric orbits.
double reach_hz(int svid) { return svid == 14 || svid == 18 ? 7000 : 4000; }

class surveyor {
public:
    surveyor(searcher& engine, const window& samples, doppler_bins whole)
        : d_engine(engine), d_samples(samples), d_whole(whole) {}

    //! Searches the range, less what has been searched for this satellite. True if it is there.
    bool extend(const search_request& wanted) {
        if (d_found.count(wanted.svid))
            return false;
        const auto [entry, fresh] = d_searched.try_emplace(wanted.svid, wanted);
        if (fresh)
            return find(wanted);
        const search_request done = entry->second;
        if (wanted.bins == d_whole)
            entry->second = {wanted.svid, std::min(done.least_hz, wanted.least_hz),
                             std::max(done.most_hz, wanted.most_hz)};
        // A range apart from the one searched takes its place: what lies between is ruled out.
        if (wanted.least_hz > done.most_hz || wanted.most_hz < done.least_hz)
            return find(entry->second = wanted);
        return find({wanted.svid, wanted.least_hz, done.least_hz - BIN_HZ, wanted.bins}) ||
               find({wanted.svid, done.most_hz + BIN_HZ, wanted.most_hz, wanted.bins});
    }

    const offset_bounds& offset() const { return d_offset; }

    std::vector<measurement> found() const {
        std::vector<measurement> result;
        for (const auto& [svid, one] : d_found)
            result.push_back(one);
        return result;
    }

private:
    bool find(const search_request& request) {
        if (request.least_hz > request.most_hz + BIN_HZ / 2)
            return false;
        const auto one = d_engine.find(d_samples, request);
        if (one) {
            d_found.emplace(request.svid, *one);
            d_offset.add(request.svid, one->signal.doppler_hz);
        }
        return one.has_value();
    }

    searcher& d_engine;
    const window& d_samples;
    const doppler_bins d_whole; //!< a range counts as searched once these of its bins are
    offset_bounds d_offset;
    std::map<int, search_request> d_searched;
    std::map<int, measurement> d_found;
};

} // namespace

void offset_bounds::add(int svid, double doppler_hz) {
    const double least_hz = doppler_hz - reach_hz(svid), most_hz = doppler_hz + reach_hz(svid);
    d_least_hz = d_known ? std::max(d_least_hz, least_hz) : least_hz;
    d_most_hz = d_known ? std::min(d_most_hz, most_hz) : most_hz;
    d_known = true;
}

search_request offset_bounds::range_of(int svid, doppler_bins bins) const {
    // The bounds cross if no offset explains all that was seen. The range then spans it all.
    const double middle_hz = (d_least_hz + d_most_hz) / 2;
    const double half_hz =
        std::max(LEAST_REACH_HZ, reach_hz(svid) + std::abs(d_most_hz - d_least_hz) / 2);
    return {svid, middle_hz - half_hz, middle_hz + half_hz, bins};
}

std::vector<measurement> survey(searcher& engine, const window& samples,
                                const std::vector<int>& svids, double near_hz, bool halved) {
    engine.search(samples, {});
    const auto sparse = svids.size() > FEW_SATELLITES ? doppler_bins::even : doppler_bins::all;
    const auto bins = halved ? sparse : doppler_bins::all;
    surveyor sky(engine, samples, bins);
    for (const int svid : svids) {
        const auto range = sky.offset().range_of(svid);
        sky.extend(
            {svid, std::max(range.least_hz, -near_hz), std::min(range.most_hz, near_hz), bins});
    }
    for (const int svid : svids)
        if (!sky.offset().known())
            sky.extend(sky.offset().range_of(svid, sparse));
    // Each satellite that is found moves the others' ranges.
    for (bool more = sky.offset().known(); more;) {
        more = false;
        for (const int svid : svids)
            more |= sky.extend(sky.offset().range_of(svid, bins));
    }
    return sky.found();
}

} // namespace gr::acas::e1
