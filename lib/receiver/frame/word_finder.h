// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/frame/held_symbols.h"
#include "receiver/frame/sample_search.h"
#include "receiver/frame/symbol_search.h"
#include "receiver/receiver_stream.h"

namespace gr::fde::detail {

/*!
 * \brief Finds the training for a receiver: in its symbols, and in its input wherever
 * those are in doubt.
 *
 * Doubt comes late, when the symbols have been made. So the input may be searched behind
 * the receiver, which then goes back to the word.
 */
class word_finder
{
public:
    //! Symbols within which a lock is expected to show a word.
    static constexpr int64_t longest_frame = 8192;

    //! Symbols after a new burst's start by which the old lock is in doubt.
    static constexpr size_t slowest_doubt = 128;

    //! Symbols that are searched at a time. Fewer would cost more, and more wait longer.
    static constexpr int64_t batch = 128;

    //! The input that the receiver must keep for it, in symbols.
    static constexpr receiver_stream::extra_input needs{
        slowest_doubt + batch + sync_word::most_offset + 3 * sync_word::most_symbols,
        sample_search::most_read
    };

    //! It refers to the receiver.
    word_finder(const receiver_options& options, receiver_stream& receiver);

    void rewind();

    //! Whether the input must be searched before the receiver goes on.
    bool is_due() const;

    //! Whether the input for that has come.
    bool is_ready() const;

    void search_input(const held_symbols& held);

    //! Takes note of a run that has just been added to `held`.
    void follow(const symbol_run& run, const held_symbols& held);

    //! \param is_last whether no symbol will follow
    void search_symbols(held_symbols& held, bool is_last);

    //! The symbols before this place hold no word that is still to be found.
    int64_t searched(const held_symbols& held) const;

private:
    //! In samples. Two words that are nearer than this are one.
    double nearest_word() const { return static_cast<double>(d_apart) * d_sps; }

    //! Whether the search of the input has stopped at a word.
    bool is_waiting() const { return d_now.sighted || d_now.is_marked; }

    void judge_sighting(const held_symbols& held);
    bool is_known(int64_t place, const held_symbols& held) const;
    bool is_in_doubt(const held_symbols& held);
    void note_words(const held_symbols& held);

    struct progress {
        double input = 0;   //!< the position where its search goes on
        double doubted = 1; //!< and the one that this must reach
        std::optional<sample_search::sighting> sighted; //!< there, and not yet judged
        bool is_marked = false;     //!< whether the receiver has yet to try a word there
        int64_t symbols = 0;        //!< the place where their search goes on
        int64_t noted = -1;         //!< the place of the last word that this has passed
        int64_t change = 0;         //!< the last change of the symbols' errors
        int64_t unproven_until = 0; //!< a lock that has shown no word
    };

    receiver_stream& d_receiver;
    double d_sps;
    int64_t d_apart; //!< the same in symbols: the whole training, but for a slip
    sync_word d_word;
    sample_search d_in_samples;
    symbol_search d_in_symbols;
    progress d_now;
};

} // namespace gr::fde::detail
