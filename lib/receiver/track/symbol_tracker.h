// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/preamble.h"
#include "receiver/solution.h"
#include "receiver/track/false_lock_detector.h"

namespace gr::fde::detail {

/*!
 * \brief Subtracts the feedback, decides each symbol, and works out its error.
 *
 * Symbols come in blocks of whole groups, and can leave before their group is complete.
 * How the carrier is turned back is left to block_pll_tracker and pll_tracker.
 */
class symbol_tracker
{
public:
    static constexpr size_t group = 16;

    //! What the groups of a block came to. Powers are over the constellation's.
    struct summary {
        double power = 0, squares = 0; //!< Σ |z|² and Σ |z|⁴
        double error = 0;              //!< Σ |decision − z|², in range
        size_t in_range = 0;           //!< symbols whose group had a credible level
        size_t pulsed = 0;             //!< symbols whose group was drowned in noise
        bool has_training = false;
    };

    virtual ~symbol_tracker() = default;

    const slicer& constellation() const { return d_slicer; }
    const vector_f& feedback() const { return d_feedback; }

    //! The next symbols open a packet.
    void expect(const preamble& opening) { d_preamble = opening; }

    //! How many symbols of the block have been processed.
    size_t done() const { return d_done; }

    //! Turns the filter's next outputs into `n` symbols.
    void process(const gr_complex* filtered, gr_complex* symbols, size_t n);

    //! Where the decisions of the block's next symbols will be, until more follow them.
    const gr_complex* next_decisions() const
    {
        return &d_decisions[d_feedback.size() + d_done];
    }

    //! As the filter's output must see them. They are zero where nothing can be learnt.
    const vector_f& errors() const { return d_errors; }

    const summary& block() const { return d_block; }

    //! Moves the feedback `step` of the way to its best values for the finished block.
    void learn_feedback(float step);

protected:
    using values = std::array<float, group>;

    //! Symbols with their parts apart, so that loops vectorise.
    struct parts {
        values re, im;
        gr_complex operator[](size_t i) const { return { re[i], im[i] }; }
        void set(size_t i, gr_complex z)
        {
            re[i] = z.real();
            im[i] = z.imag();
        }
    };

    //! What a finished group has shown.
    struct verdict {
        parts error;   //!< decision − z, times its weight
        values powers; //!< over the constellation's
        bool in_range; //!< whether its level is credible
        bool is_pulse; //!< whether it is loud and its weights are low. It is then not in
                       //!< range.
        bool is_news;  //!< in range, and not training, which has been solved for
        float phase_error; //!< by how many radians the carrier was ahead
        double escape;     //!< a turn that leads out of a false phase, or 0
    };

    //! \param outputs of the filter for each symbol
    symbol_tracker(slicer points,
                   size_t block_symbols,
                   size_t feedback_taps,
                   size_t outputs);

    //! Processes `count` symbols, from place `first` of the group.
    virtual void
    take(const gr_complex* filtered, gr_complex* symbols, size_t first, size_t count) = 0;
    virtual void finish_group() = 0;

    void restart(const vector_f& feedback);
    void clear_block();

    //! The echoes of earlier decisions in symbol `k` of the block.
    gr_complex echo_in(size_t k) const
    {
        const size_t taps = d_feedback.size();
        gr_complex echo = 0;
        for (size_t age = taps; age > 0; --age)
            echo += times(d_feedback[age - 1], d_decisions[taps + k - age]);
        return echo;
    }

    //! Keeps symbol `k` of the block, as it was before the feedback and after it.
    void keep(size_t k, gr_complex forward, gr_complex z, gr_complex decision)
    {
        d_forward[k] = forward;
        d_decisions[d_feedback.size() + k] = decision;
        d_symbols.set(k % group, z);
        d_wanted.set(k % group, decision);
    }

    //! Judges the finished group, and adds it to block().
    verdict judge();

    //! Makes the group's errors() from its verdict.
    virtual void write_errors(const verdict& v);
    void write_misses(const verdict& v);

    //! The error that a unit more of feedback tap `age` would take off the block.
    virtual gr_complex feedback_gradient(size_t age) const;

    static float sum(const values& x);

    //! The same angle, from −π to π.
    static double wrapped(double angle);

    slicer d_slicer;
    parts d_turn{}, d_symbols{}, d_wanted{}; //!< of the group
    values d_weights;                        //!< likewise, for learning
    preamble d_preamble;
    bool d_group_has_training = false;
    size_t d_done = 0;
    vector_f d_feedback;
    vector_f d_forward;   //!< the block's symbols before the feedback
    vector_f d_misses;    //!< decision − z; zero where out of range
    vector_f d_decisions; //!< the block's, after those that the feedback still needs
    vector_f d_errors;
    bool d_learns_feedback = true;

private:
    false_lock_detector d_guard;
    size_t d_outputs;
    summary d_block;
};

} // namespace gr::fde::detail
