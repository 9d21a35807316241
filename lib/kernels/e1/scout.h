// SPDX-License-Identifier: GPL-3.0-or-later
// Which satellites to search for and when, on the caller's thread or beside it.
#pragma once

#include "survey.h"

#include <future>

namespace gr::acas::e1 {

struct scout_settings {
    std::vector<int> svids;
    double max_doppler_hz;
    bool live;                //!< search on another thread, and never wait for it
    bool find_offset = false; //!< `max_doppler_hz` is then only where the search begins
    //! Whether windows will follow, so that the first search can leave half its bins to them.
    bool lasting = false;
};

class scout {
public:
    //! Throws std::invalid_argument on settings out of range.
    scout(std::shared_ptr<const code_book> codes, scout_settings settings);
    ~scout() { d_searcher.cancel(); }

    /*!
     * Call with each window and the satellites being followed. Returns those newly found, and
     * stronger copies of those followed. All are measured in this window, with the caller's `codes`
     * if they were found in an earlier one.
     */
    std::vector<measurement> look(const window& samples, const std::vector<measurement>& held,
                                  replicas& codes);

    //! The samples that follow are numbered anew.
    void restart() { d_outdated = true; }

private:
    struct sighting {
        double doppler_hz;
        int64_t window;
    };

    struct sweep_record {
        int64_t count = 0;
        int64_t window = 0; //!< of the last
    };

    using job = std::function<std::vector<measurement>(const window&)>;

    //! Empty if there is nothing to search for.
    job next_job(const std::vector<measurement>& held);
    std::vector<search_request> plan(const std::vector<measurement>& held);
    offset_bounds offset() const;
    int sweep_quota(const std::vector<measurement>& followed);
    void note(const std::vector<measurement>& seen);

    const scout_settings d_settings;
    searcher d_searcher;
    std::map<int, sighting> d_sightings;
    std::map<int, sweep_record> d_swept;
    int64_t d_windows = 0;
    int64_t d_plans = 0;
    size_t d_next = 0; //!< the sweep's place among the SVIDs
    size_t d_wide_sweeps = 0;
    int64_t d_plans_with_none = 0; //!< in a row, with no satellite followed
    int d_hurried = 0;             //!< searches still to be made at the faster pace
    bool d_outdated = false;
    std::optional<window> d_copy;
    //! Last, because its destructor waits for the search, which uses the members above.
    std::future<std::vector<measurement>> d_running;
};

} // namespace gr::acas::e1
