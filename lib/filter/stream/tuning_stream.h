// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter/stream/channel_set.h"
#include "filter/stream/stream.h"

namespace gr::fde::detail {

struct tuning_settings {
    vector_f taps;
    std::vector<double> frequencies; //!< in Hz
    double sample_rate;
    coefficients front = coefficients();

    //! Whether the shift's phase counts from the middle tap, as the stock filter's does.
    bool centred = false;
};

/*!
 * \brief A front filter and a channel_set on a stream. Both can be changed while it runs.
 *
 * As with a `stream`, the setters and their getters are for any thread.
 */
class tuning_stream
{
public:
    static constexpr size_t most_channels = 1024;

    tuning_stream(const tuning_settings& settings, const stream_options& options);

    // These refuse what is not valid.
    static size_t count_channels(const std::vector<double>& frequencies);
    void check_frequency(double frequency) const;

    void set_frequency(double frequency, long long channel);
    double frequency(long long channel) const;
    void set_taps(const vector_f& taps);
    vector_f taps() const;
    stream& front() { return d_front; }

    size_t channels() const { return d_phases.size(); }

    //! Filters `n` samples, and returns the number of outputs on each channel.
    size_t process(const gr_complex* in, size_t n, gr_complex* const* out);

    //! In Hz, as process() last had them.
    const std::vector<double>& running_frequencies() const
    {
        return d_running_frequencies;
    }

    const cadence& next() const { return d_next; }
    size_t best_take(size_t available, size_t space) const
    {
        return std::min(available, d_next.input_of(space));
    }
    int delay() const { return d_front.delay(); }
    void reset();

private:
    struct setup {
        channel_set set;
        history<gr_complex> samples;
        size_t kept; //!< how much of that a later filter can count on
    };

    struct change {
        std::unique_ptr<setup> whole;
        std::vector<std::unique_ptr<channel_set::channel>> retuned; //!< since that
    };

    change no_change() const
    {
        return { nullptr, decltype(change::retuned)(d_frequencies.size()) };
    }
    size_t checked(long long channel) const;
    channel_set::tuning
    tuned(channel_set::tuning from, double frequency, size_t ntaps) const;
    void post(std::shared_ptr<const channel_set::recipe> recipe);
    void take_changes();

    cadence d_next;
    const double d_rate;
    const bool d_centred;

    mutable std::mutex d_setting; //!< held while a change is prepared
    std::shared_ptr<const channel_set::recipe> d_recipe;
    std::vector<channel_set::tuning> d_tunings;
    std::vector<std::atomic<double>> d_frequencies;
    size_t d_last_kept = 0;

    mailbox<change> d_mailbox;

    stream d_front;
    aligned<gr_complex> d_fronted;
    std::unique_ptr<setup> d_running;
    change d_taken; //!< empty, but while it is being applied
    std::vector<double> d_running_frequencies;
    std::vector<fine_phase> d_phases;
    std::vector<gr_complex*> d_out;
};

} // namespace gr::fde::detail
