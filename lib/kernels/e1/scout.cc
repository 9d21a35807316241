// SPDX-License-Identifier: GPL-3.0-or-later
#include "scout.h"

#include <algorithm>
#include <stdexcept>

namespace gr::acas::e1 {
namespace {

// A satellite just lost is sought around its last Doppler: in every window, then once a second.
constexpr int64_t FRESH_WINDOWS = 30, REMEMBERED_WINDOWS = 600, WINDOWS_PER_SECOND = 10;
constexpr double NEARBY_HZ = 375;

// The sweep over the whole Doppler range, for satellites that are not followed.
constexpr int HURRIED_SEARCHES_PER_WINDOW = 3;
constexpr int WINDOWS_PER_SEARCH = 7;
// With this many strong ones, nearly all of the rest are below the horizon, and a fix needs no
// more.
constexpr int AMPLE_SATELLITES = 6;
constexpr double WELL_HELD_DBHZ = 36;
constexpr int WINDOWS_PER_IDLE_SEARCH = 28;
constexpr int LEAST_WINDOWS_BETWEEN_SWEEPS = 8;
constexpr int OUTAGE_WINDOWS = 5;
constexpr size_t ENOUGH_SATELLITES = 4;
// With fewer, one satellite in turn is sought at any offset of the oscillator.
constexpr int WINDOWS_PER_WIDE_SWEEP = 8;

doppler_bins half_of(int64_t round) { return round % 2 ? doppler_bins::odd : doppler_bins::even; }

} // namespace

scout::scout(std::shared_ptr<const code_book> codes, scout_settings settings)
    : d_settings(std::move(settings)), d_searcher(std::move(codes)) {
    const auto& svids = d_settings.svids;
    if (svids.empty() || std::any_of(svids.begin(), svids.end(),
                                     [](int svid) { return svid < 1 || svid > SATELLITES; }))
        throw std::invalid_argument("SVIDs run from 1 to 36");
    if (!(d_settings.max_doppler_hz >= 0 && d_settings.max_doppler_hz <= MAX_DOPPLER_HZ))
        throw std::invalid_argument("the Doppler range must be between 0 and 100 kHz");
}

std::vector<measurement> scout::look(const window& samples, const std::vector<measurement>& held,
                                     replicas& codes) {
    std::vector<measurement> found;
    if (samples.count < MIN_WINDOW)
        return found;
    ++d_windows;
    note(held);
    if (!d_settings.live) {
        if (const auto search = next_job(held))
            found = search(samples);
        note(found);
        return found;
    }
    if (d_running.valid()) {
        if (d_running.wait_for(std::chrono::seconds(0)) != std::future_status::ready)
            return found;
        const auto earlier = d_running.get();
        // What was found before a gap still tells the Doppler.
        note(earlier);
        for (const auto& one : d_outdated ? std::vector<measurement>{} : earlier)
            if (const auto now = measure(samples, codes, one.signal, scrutiny::known))
                found.push_back(*now);
    }
    d_outdated = false;
    // The next plan must know of these as followed.
    if (!found.empty())
        return found;
    if (const auto search = next_job(held)) {
        d_copy = samples;
        d_running = std::async(std::launch::async, [this, search] { return search(*d_copy); });
    }
    return found;
}

void scout::note(const std::vector<measurement>& seen) {
    for (const auto& one : seen)
        d_sightings[one.signal.svid] = {one.signal.doppler_hz, d_windows};
}

scout::job scout::next_job(const std::vector<measurement>& held) {
    const bool first = d_plans == 0;
    const auto requests = plan(held);
    if (first && d_settings.find_offset)
        return [this](const window& samples) {
            return survey(d_searcher, samples, d_settings.svids, d_settings.max_doppler_hz,
                          d_settings.lasting);
        };
    if (requests.empty())
        return {};
    return [this, requests](const window& samples) { return d_searcher.search(samples, requests); };
}

//! From the last minute in which anything was seen, since an outage does not move the oscillator.
offset_bounds scout::offset() const {
    int64_t last = 0;
    for (const auto& [svid, seen] : d_sightings)
        last = std::max(last, seen.window);
    offset_bounds bounds;
    for (const auto& [svid, seen] : d_sightings)
        if (d_settings.find_offset && last - seen.window <= REMEMBERED_WINDOWS)
            bounds.add(svid, seen.doppler_hz);
    return bounds;
}

std::vector<search_request> scout::plan(const std::vector<measurement>& held) {
    const auto& svids = d_settings.svids;
    const bool once_a_second = d_plans % WINDOWS_PER_SECOND == 0;
    std::map<int, search_request> requests;
    std::map<int, measurement> followed;
    for (const auto& one : held)
        followed.emplace(one.signal.svid, one);

    for (const auto& [svid, seen] : d_sightings) {
        const int64_t age = d_windows - seen.window;
        search_request nearby{svid, seen.doppler_hz - NEARBY_HZ, seen.doppler_hz + NEARBY_HZ};
        if (followed.count(svid))
            nearby.held = followed.at(svid);
        if ((once_a_second && age <= REMEMBERED_WINDOWS) || (!nearby.held && age <= FRESH_WINDOWS))
            requests.emplace(svid, nearby);
    }
    const offset_bounds bounds = offset();
    int quota = sweep_quota(held);
    for (size_t tried = 0; tried < svids.size() && quota > 0; ++tried) {
        const int svid = svids[d_next++ % svids.size()];
        auto& [count, last] = d_swept[svid];
        if (followed.count(svid) || (count > 1 && d_windows - last < LEAST_WINDOWS_BETWEEN_SWEEPS))
            continue;
        const auto bins = count ? half_of(count) : doppler_bins::all;
        const double fixed_hz = d_settings.max_doppler_hz;
        requests.insert_or_assign(svid, bounds.known()
                                            ? bounds.range_of(svid, bins)
                                            : search_request{svid, -fixed_hz, fixed_hz, bins});
        ++count;
        last = d_windows;
        --quota;
    }
    ++d_plans;
    if (d_settings.find_offset && held.size() < ENOUGH_SATELLITES &&
        d_plans % WINDOWS_PER_WIDE_SWEEP == 0) {
        const int svid = svids[d_wide_sweeps % svids.size()];
        const auto bins = half_of(1 + d_wide_sweeps++ / svids.size());
        if (!followed.count(svid))
            requests.insert_or_assign(svid, offset_bounds().range_of(svid, bins));
    }

    std::vector<search_request> result;
    for (const auto& [svid, request] : requests)
        result.push_back(request);
    return result;
}

//! All at first. A round in a hurry follows the first satellite, of the stream or after an outage.
int scout::sweep_quota(const std::vector<measurement>& followed) {
    const size_t held = followed.size();
    const int all = static_cast<int>(d_settings.svids.size());
    if (held > 0 && d_plans_with_none > OUTAGE_WINDOWS)
        d_hurried = all;
    d_plans_with_none = held > 0 ? 0 : d_plans_with_none + (d_plans ? 1 : OUTAGE_WINDOWS + 1);
    if (d_plans == 0)
        return all;
    if (d_hurried > 0) {
        d_hurried -= HURRIED_SEARCHES_PER_WINDOW;
        return HURRIED_SEARCHES_PER_WINDOW;
    }
    const auto strong = std::count_if(followed.begin(), followed.end(), [](const auto& one) {
        return one.cn0_dbhz >= WELL_HELD_DBHZ;
    });
    const int windows = strong < AMPLE_SATELLITES ? WINDOWS_PER_SEARCH : WINDOWS_PER_IDLE_SEARCH;
    return held < ENOUGH_SATELLITES || d_plans % windows == 0;
}

} // namespace gr::acas::e1
