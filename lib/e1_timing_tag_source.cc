// SPDX-License-Identifier: GPL-3.0-or-later
#include "host_stamps.h"
#include "timing_tags.h"

#include <gnuradio/acas/e1_timing_tag_source.h>
#include <gnuradio/acas/message_flow.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>

#include <algorithm>
#include <chrono>
#include <cstring>
#include <thread>
#include <utility>

namespace gr::acas {
namespace {

// How far a file's E6 may run past the newest epoch. With none, a source of both bands would
// stall before E1 had the samples for the next epoch.
constexpr double LEAD_S = 0.3;
// Each look for an epoch wakes the blocks on both sides.
constexpr std::chrono::milliseconds EPOCH_POLL{8};
constexpr double STALE_S = 10;
constexpr int64_t DISAGREEMENT_S = 3;
constexpr int64_t WEEK_S = 604800;
constexpr long REPLAY_BUFFER_SAMPLES = 1 << 18;
constexpr long LIVE_BUFFER_SAMPLES = 1 << 22; // 0.2 s at 20 Msps, to ride out a busy host
constexpr int MAX_REPORTS = 5;

double system_seconds() {
    const auto now = std::chrono::system_clock::now().time_since_epoch();
    return std::chrono::duration<double>(now).count();
}

stream_timing with_uncertainty(stream_timing timing) {
    timing.uncertainty_s = timing.from_host ? host_stamps::UNCERTAINTY_S : 0;
    return timing;
}

class tagger : public e1_timing_tag_source {
public:
    tagger(const stream_timing& timing, bool live)
        : gr::sync_block("e1_timing_tag_source", gr::io_signature::make(1, 1, sizeof(gr_complex)),
                         gr::io_signature::make(1, 1, sizeof(gr_complex))),
          d_timing(timing), d_clock(with_uncertainty(timing)), d_live(live) {
        // No handler: epochs stay in the queue, and hold their publisher back, until they are due.
        message_port_register_in(d_port);
        set_min_output_buffer(0, live ? LIVE_BUFFER_SAMPLES : REPLAY_BUFFER_SAMPLES);
    }

    void set_host_clock(std::function<double()> clock) override { d_host_clock = std::move(clock); }

    int work(int count, gr_vector_const_void_star& input, gr_vector_void_star& output) override {
        const uint64_t first = nitems_read(0);
        uint64_t end = follow_radio(first, first + count);
        end = tag_epochs(first, end);
        if (end == first)
            std::this_thread::sleep_for(EPOCH_POLL);
        std::memcpy(output[0], input[0], (end - first) * sizeof(gr_complex));
        return static_cast<int>(end - first);
    }

private:
    //! Takes the radio's tags at `first`, and returns where its next ones are.
    uint64_t follow_radio(uint64_t first, uint64_t end) {
        std::vector<gr::tag_t> tags;
        get_tags_in_range(tags, 0, first, end);
        const bool fresh = first >= d_followed_until;
        bool broken = fresh && first == 0;
        for (const auto& tag : tags) {
            if (tag.offset > first)
                end = std::min(end, tag.offset);
            else if (fresh)
                broken |= d_clock.follow(tag);
        }
        if (fresh && d_timing.from_host)
            broken |= follow_host(first);
        if (broken && d_clock.known() && d_clock.time_at(first).seconds < WEEK_S &&
            !std::exchange(d_told_unset, true))
            d_logger->error("the radio's time was never set: call acas.start_at_pps, or use the "
                            "time scale 'zero' with a start time");
        if (broken)
            add_item_tag(0, first, time_tag_key(), time_tag_value(d_clock, first), alias_pmt());
        d_followed_until = first + 1;
        return end;
    }

    //! True if the count was set anew from the host's clock.
    bool follow_host(uint64_t first) {
        const uint64_t newest = first + waiting();
        const double host_s = d_host_clock();
        const gst now = d_timing.tag_origin + host_s;
        if (!d_clock.known()) {
            d_clock.restart(newest, now);
            return true;
        }
        const auto correction_s = d_stamps.correction_s(host_s, now - d_clock.time_at(newest));
        if (!correction_s)
            return false;
        d_clock.restart(newest, d_clock.time_at(newest) + *correction_s);
        if (*correction_s > 0 && (++d_losses <= MAX_REPORTS || d_losses % 100 == 0))
            d_logger->warn("about {:.0f} ms of samples were lost or held up ({} so far); lower "
                           "the sample rate if this goes on",
                           1e3 * *correction_s, d_losses);
        return true;
    }

    int waiting() {
        const auto reader = detail()->input(0);
        gr::thread::scoped_lock lock(*reader->mutex());
        return reader->items_available();
    }

    //! Tags the epochs that are due at `first`, and returns how far the stream may then go.
    uint64_t tag_epochs(uint64_t first, uint64_t end) {
        while (true) {
            if (!d_live && !d_clock.known())
                return end;
            if (!d_live && d_newest) {
                const double due = std::ceil(d_clock.sample_at(*d_newest + LEAD_S));
                if (due > static_cast<double>(first))
                    return static_cast<uint64_t>(std::min(due, static_cast<double>(end)));
            }
            const auto message = delete_head_nowait(d_port);
            if (!message)
                return d_live || d_publishers <= 0 ? end : first;
            take(message, first);
        }
    }

    void take(const pmt::pmt_t& message, uint64_t sample) {
        if (has_type(message, "begin")) {
            ++d_publishers;
        } else if (has_type(message, "end")) {
            --d_publishers;
        } else {
            try {
                d_newest = read_epoch(message).time;
                if (!d_clock.known())
                    return;
                const double age_s = d_clock.time_at(sample) - *d_newest;
                if (age_s < STALE_S)
                    add_item_tag(0, sample, epoch_tag_key(), message, alias_pmt());
                if (d_live)
                    check_agreement(age_s);
            } catch (const std::exception& error) {
                if (++d_reports <= MAX_REPORTS)
                    d_logger->warn("skipped a message on port observables: {:.120}", error.what());
            }
        }
    }

    //! A few epochs may be stale after a stall or a gap; a long run of them is a wrong clock.
    void check_agreement(double age_s) {
        const int64_t second = d_clock.time_at(nitems_read(0)).seconds;
        if (std::abs(age_s) < STALE_S) {
            d_disagreeing_since.reset();
        } else if (!d_disagreeing_since) {
            d_disagreeing_since = second;
        } else if (second - *d_disagreeing_since >= DISAGREEMENT_S &&
                   !std::exchange(d_told_disagreement, true)) {
            d_logger->warn("the radio's time is {:.0f} s {} E1's: check the time scale and the "
                           "host's clock",
                           std::abs(age_s), age_s > 0 ? "ahead of" : "behind");
        }
    }

    const pmt::pmt_t d_port = pmt::intern("observables");
    const stream_timing d_timing;
    stream_clock d_clock;
    std::function<double()> d_host_clock = system_seconds;
    host_stamps d_stamps;
    long d_losses = 0;
    const bool d_live;
    uint64_t d_followed_until = 0;
    std::optional<gst> d_newest;
    int d_publishers = 0;
    long d_reports = 0;
    std::optional<int64_t> d_disagreeing_since;
    bool d_told_unset = false, d_told_disagreement = false;
};

} // namespace

e1_timing_tag_source::sptr e1_timing_tag_source::make(const stream_timing& timing, bool live) {
    return gnuradio::make_block_sptr<tagger>(timing, live);
}

} // namespace gr::acas
