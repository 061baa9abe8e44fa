// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter/kernels/polyphase.h"
#include "filter/kernels/rotator.h"
#include "filter/methods/silence.h"
#include "filter/planner/choice.h"
#include <optional>

namespace gr::fde::detail {

/*!
 * \brief One low-pass at several frequencies, on the same input.
 *
 * Shifting the input would give each channel a transform of its own. So the taps are
 * shifted the other way, and the output is turned back at its own rate.
 */
class channel_set
{
public:
    struct tuning {
        double frequency; //!< in cycles a sample
        double lag = 0;   //!< of the output's phase, in turns
        double hertz = 0; //!< the frequency as it was given
    };

    //! What any thread needs to make a channel.
    struct recipe {
        recipe(vector_f taps,
               const stream_options& options,
               size_t channels,
               std::shared_ptr<worker_pool> workers);

        //! Those that have a channel to work on.
        size_t threads() const { return std::min(options.threads, channels); }

        vector_f taps;
        stream_options options;
        size_t channels;
        std::shared_ptr<worker_pool> workers;
        int64_t target = current_target(); //!< which all that is made from it must have
        plan costs;
        //! If the channels share the forward transform.
        std::optional<polyphase::shape> shared;
    };

    struct channel {
        channel(const recipe& r, const tuning& t);

        double hertz;
        fine_phase step; //!< for each input sample
        rotator turn;
        std::optional<polyphase::filter> shared;
        method_ptr own;
    };

    channel_set(std::shared_ptr<const recipe> r, const std::vector<tuning>& tunings);

    // As for a method.
    size_t reach() const { return d_reach; }
    size_t hop() const { return d_recipe->costs.hop; }
    size_t whole_hops(size_t n) const;
    void prime(const gr_complex* x);

    double hertz(size_t k) const { return d_channels[k]->hertz; }

    //! Replaces channel `k` with another of the same recipe, before the sample at `x`.
    void replace(size_t k, std::unique_ptr<channel> other, const gr_complex* x);

    //! Writes channel k from out[k] on, and moves phases[k], which is that of x[0], on.
    void run(const gr_complex* x,
             size_t n,
             cadence at,
             gr_complex* const* out,
             fine_phase* phases);

private:
    std::shared_ptr<const recipe> d_recipe;
    std::vector<std::unique_ptr<channel>> d_channels;
    std::vector<polyphase> d_kernels; //!< one a thread
    std::vector<polyphase::job> d_jobs;
    silence d_silence; //!< for shared transforms; a method finds its own
    size_t d_reach = 0;
};

} // namespace gr::fde::detail
