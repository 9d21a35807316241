// SPDX-License-Identifier: GPL-3.0-or-later
#include "e1_receiver.h"
#include "stream_clock.h"
#include "task_queue.h"

#include <gnuradio/acas/e1_sink.h>
#include <gnuradio/acas/message_flow.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/io_signature.h>

#include <algorithm>
#include <chrono>
#include <cstring>
#include <mutex>
#include <thread>
#include <utility>

namespace gr::acas {
namespace {

const pmt::pmt_t OBSERVABLES = pmt::intern("observables");
const pmt::pmt_t PAGES = pmt::intern("pages");

// Half the input buffer, and the most taken in one call, during which the source cannot run.
constexpr int FILE_BLOCK_SAMPLES = 1 << 16, LIVE_BLOCK_SAMPLES = 1 << 19;
constexpr int CALL_SAMPLES = 1 << 17;
// How far the receiver's thread may fall behind a live stream, in windows.
constexpr size_t LIVE_BACKLOG = 8;
// Room for what one more stretch of samples and a gap can add, so that posting never waits.
constexpr size_t LIVE_TASKS = LIVE_BACKLOG + 4;
// A live stream cannot wait for a subscriber. This holds the pages kept back until the time is
// known.
constexpr size_t LIVE_QUEUE_LIMIT = 4 * QUEUE_LIMIT;
// Over this long, a radio's buffers cannot hide that a tenth of its samples are missing.
constexpr double PACE_SPAN_S = 3, LEAST_PACE = 0.9;
constexpr uint64_t SPANS_PER_WARNING = 20;

pmt::pmt_t message_of(const e1::epoch& epoch) {
    const auto observations = pmt::make_vector(epoch.observations.size(), pmt::PMT_NIL);
    size_t index = 0;
    for (const auto& one : epoch.observations)
        pmt::vector_set(observations, index++,
                        dictionary({{"svid", pmt::from_long(one.svid)},
                                    {"pseudorange_m", pmt::from_double(one.pseudorange_m)},
                                    {"doppler_hz", pmt::from_double(one.doppler_hz)},
                                    {"cn0_dbhz", pmt::from_double(one.cn0_dbhz)},
                                    {"sigma_m", pmt::from_double(one.sigma_m)},
                                    {"e6_pseudorange_m", pmt::PMT_NIL}}));
    return dictionary(
        {{"type", pmt::intern("epoch")},
         {"time", to_pmt(epoch.time)},
         {"observations", observations},
         {"ambiguity_s", epoch.ambiguous ? pmt::from_double(e1::CYCLE_S) : pmt::PMT_NIL}});
}

pmt::pmt_t message_of(const e1::page& page) {
    return dictionary({{"type", pmt::intern("page")},
                       {"svid", pmt::from_long(page.svid)},
                       {"gst", pmt::from_long(page.start)},
                       {"bits", pmt::init_u8vector(page.bits.size(), page.bits.data())},
                       {"received", to_pmt(page.received)}});
}

std::shared_ptr<const e1::code_book> code_book_of(const e1_settings& settings) {
    auto codes = std::make_shared<e1::code_book>();
    const auto fill = [](auto& table, const std::vector<int8_t>& chips) {
        if (chips.size() != sizeof table ||
            std::any_of(chips.begin(), chips.end(), [](int chip) { return chip * chip != 1; }))
            throw std::invalid_argument("these are not the chips of E1");
        std::memcpy(&table, chips.data(), sizeof table);
    };
    fill(codes->data, settings.data_codes);
    fill(codes->pilot, settings.pilot_codes);
    fill(codes->secondary, settings.secondary_code);
    return codes;
}

e1::scout_settings scout_settings_of(const e1_settings& settings, bool lasting) {
    return {settings.svids, settings.max_doppler_hz, settings.live, settings.find_offset, lasting};
}

class sink : public e1_sink {
public:
    sink(const std::string& name, std::vector<pmt::pmt_t> ports, const stream_timing& timing,
         bool live, std::unique_ptr<e1::receiver> receiver)
        : gr::sync_block(name, gr::io_signature::make(1, 1, sizeof(gr_complex)),
                         gr::io_signature::make(0, 0, 0)),
          d_ports(std::move(ports)), d_live(live), d_clock(timing),
          d_receiver(std::move(receiver)) {
        for (const auto& port : d_ports)
            message_port_register_out(port);
        if (live) {
            d_copies.resize(LIVE_TASKS + 1);
            d_tasks.emplace(LIVE_TASKS);
        }
        // The only way for a sink to get a large buffer. It is allocated before start().
        set_output_multiple(live ? LIVE_BLOCK_SAMPLES : FILE_BLOCK_SAMPLES);
    }

    bool start() override {
        // Otherwise the end of a file would be left unread.
        set_output_multiple(1);
        d_paced_since.reset();
        d_paced_s = 0;
        if (!d_ended)
            hold_subscribers(*this);
        if (!std::exchange(d_begun, true))
            for (const auto& port : d_ports)
                message_port_pub(port, message_of_type("begin"));
        return true;
    }

    bool stop() override {
        const bool ending = detail() && detail()->done() && !std::exchange(d_ended, true);
        if (ending) {
            guarded([&] { end_run(); });
            receive([this](e1::results& out) { d_receiver->finish(out); });
        }
        if (d_tasks)
            d_tasks->drain();
        if (ending)
            end_ports();
        return true;
    }

    int work(int count, gr_vector_const_void_star& input, gr_vector_void_star&) override {
        count = std::min(count, CALL_SAMPLES);
        guarded([&] { take(static_cast<const float*>(input[0]), count); });
        if (d_live)
            check_pace(count);
        return error().empty() ? count : WORK_DONE;
    }

    std::vector<e1_satellite> satellites() const override {
        const std::lock_guard lock(d_status_mutex);
        return d_satellites;
    }

    std::string error() const override {
        const std::lock_guard lock(d_status_mutex);
        return d_error;
    }

private:
    template <typename Action>
    void guarded(Action action) {
        try {
            if (error().empty())
                action();
        } catch (const std::exception& failure) {
            d_logger->error("{}", failure.what());
            const std::lock_guard lock(d_status_mutex);
            d_error = name() + ": " + failure.what();
        }
    }

    void take(const float* iq, int count) {
        const uint64_t first = nitems_read(0);
        std::vector<gr::tag_t> tags;
        get_tags_in_range(tags, 0, first, first + count);
        std::stable_sort(tags.begin(), tags.end(), gr::tag_t::offset_compare);
        uint64_t next = first;
        const auto push_until = [&](uint64_t end) {
            if (end > next && d_clock.known() && !overloaded()) {
                if (!d_baseband)
                    begin_run(next);
                d_baseband->push(iq + 2 * (next - first), static_cast<int64_t>(end - next));
            }
            next = end;
        };
        for (const auto& tag : tags) {
            push_until(tag.offset);
            if (d_clock.follow(tag))
                end_run();
        }
        push_until(first + count);
    }

    //! A stream that comes too slowly is being held up, and its radio must be losing samples.
    void check_pace(int count) {
        const auto now = std::chrono::steady_clock::now();
        if (!d_paced_since) {
            d_paced_since = now;
            return;
        }
        d_paced_s += count / d_clock.sample_rate_hz();
        const double elapsed_s = std::chrono::duration<double>(now - *d_paced_since).count();
        if (elapsed_s < PACE_SPAN_S)
            return;
        if (d_paced_s < LEAST_PACE * elapsed_s && d_slow_spans++ % SPANS_PER_WARNING == 0)
            d_logger->warn("E1 comes at {:.0f} % of its sample rate, so the flowgraph or the "
                           "radio's link cannot keep up. Lower the sample rates: 4 Msps is enough "
                           "for E1, and 10 Msps for E6",
                           100 * d_paced_s / elapsed_s);
        d_paced_since = now;
        d_paced_s = 0;
    }

    //! Once a live stream is too far ahead, it is skipped until the receiver has caught up.
    bool overloaded() {
        if (!d_tasks)
            return false;
        const size_t waiting = d_tasks->size();
        if (waiting >= LIVE_BACKLOG && !d_skipping) {
            d_baseband.reset();
            if (d_skips++ % 100 == 0)
                d_logger->warn("overloaded: E1 samples skipped {} times so far. Lower E1's sample "
                               "rate, or name fewer SVIDs",
                               d_skips);
        }
        d_skipping = waiting >= (d_skipping ? 1 : LIVE_BACKLOG);
        return d_skipping;
    }

    void begin_run(uint64_t sample) {
        d_baseband.emplace(d_clock.sample_rate_hz(), e1::CARRIER_HZ - d_clock.center_frequency_hz(),
                           [this](const e1::window& samples) { take_window(samples); });
        receive([this, start = d_clock.time_at(sample)](e1::results& out) {
            d_receiver->begin(start, out);
        });
    }

    void take_window(const e1::window& samples) {
        // Copies that are never used hold no excerpts.
        if (d_live && d_tasks->size() == 0)
            d_windows = 0;
        const auto* kept = d_live ? &(d_copies[d_windows++ % d_copies.size()] = samples) : &samples;
        receive([this, kept](e1::results& out) { d_receiver->process(*kept, out); });
    }

    //! Has the receiver take a step, and publishes what comes of it: if live, on another thread.
    void receive(std::function<void(e1::results&)> step) {
        const auto task = [this, step = std::move(step)] {
            guarded([&] {
                e1::results out;
                step(out);
                publish(out);
            });
        };
        if (d_tasks)
            d_tasks->post(task);
        else
            task();
    }

    void end_run() {
        if (d_baseband)
            d_baseband->finish();
        d_baseband.reset();
    }

    void note_satellites() {
        const std::lock_guard lock(d_status_mutex);
        d_satellites.clear();
        for (const auto& one : d_receiver->held())
            d_satellites.push_back({one.signal.svid, one.signal.doppler_hz, one.cn0_dbhz});
    }

    void publish(const e1::results& out) {
        note_satellites();
        for (const auto& page : out.pages)
            publish(PAGES, message_of(page));
        for (const auto& epoch : out.epochs)
            publish(OBSERVABLES, message_of(epoch));
    }

    void publish(const pmt::pmt_t& port, const pmt::pmt_t& message) {
        if (!d_live)
            publish_in_turn(*this, port, message);
        else if (backlog(*this, port) < LIVE_QUEUE_LIMIT)
            message_port_pub(port, message);
        else if (d_dropped++ % 1000 == 0)
            d_logger->warn("a subscriber does not keep up; {} messages dropped so far", d_dropped);
    }

    void end_ports() {
        for (const auto& port : d_ports)
            message_port_pub(
                port, dictionary({{"type", pmt::intern("end")}, {"error", pmt::intern(error())}}));
        // Other people's blocks stop once released, whatever they still have queued.
        for (const auto& port : d_ports)
            while (backlog(*this, port) && !stopping())
                std::this_thread::sleep_for(std::chrono::milliseconds(2));
        release_subscribers(*this);
    }

    const std::vector<pmt::pmt_t> d_ports;
    const bool d_live;
    stream_clock d_clock;
    const std::unique_ptr<e1::receiver> d_receiver;
    std::optional<e1::baseband> d_baseband;
    bool d_begun = false, d_ended = false, d_skipping = false;
    uint64_t d_dropped = 0, d_skips = 0, d_slow_spans = 0;
    std::optional<std::chrono::steady_clock::time_point> d_paced_since;
    double d_paced_s = 0; //!< of signal since then
    mutable std::mutex d_status_mutex;
    std::string d_error;
    std::vector<e1_satellite> d_satellites;
    std::vector<e1::window> d_copies;
    size_t d_windows = 0;
    std::optional<task_queue> d_tasks; //!< last, since its thread uses the rest
};

} // namespace

e1_sink::sptr e1_sink::make_acquisition(const stream_timing& timing, const e1_settings& settings) {
    return gnuradio::make_block_sptr<sink>(
        "e1_acquisition", std::vector{OBSERVABLES}, timing, settings.live,
        e1::make_snapshot_receiver(code_book_of(settings), scout_settings_of(settings, false)));
}

e1_sink::sptr e1_sink::make_tracker(const stream_timing& timing, const e1_settings& settings) {
    return gnuradio::make_block_sptr<sink>(
        "e1_tracker", std::vector{OBSERVABLES, PAGES}, timing, settings.live,
        e1::make_tracking_receiver(code_book_of(settings), scout_settings_of(settings, true)));
}

} // namespace gr::acas
