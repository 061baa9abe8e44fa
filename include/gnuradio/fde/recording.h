// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/*!
 * \file
 * \brief Recordings as raw samples, SigMF, WAV, CSV and more, streamed in constant
 * memory.
 *
 * A damaged or ambiguous file throws std::invalid_argument, and a failure of the system
 * std::system_error. Both name the file. The path "-" is standard input or output.
 */

#include <cstdint>
#include <gnuradio/fde/api.h>
#include <gnuradio/fde/text_hints.h>
#include <gnuradio/gr_complex.h>
#include <memory>
#include <optional>
#include <vector>

namespace gr::fde {

namespace detail {
class sample_source;
class sample_sink;
} // namespace detail

struct recording_info {
    std::string format;                   //!< such as "raw cs8" or "SigMF ci16_le"
    std::optional<double> sample_rate;    //!< in Hz
    std::optional<uint64_t> length;       //!< in samples; unknown for CSV and pipes
    std::string metadata;                 //!< SigMF's, as JSON
    std::vector<std::string> files;       //!< all that are read
    std::vector<std::string> warnings;    //!< a pipe may add one at its end
    bool is_audio = false;                //!< one channel, which is read as I
    std::optional<double> frequency = {}; //!< of the centre, in Hz
};

struct reading_options {
    bool audio = false; //!< whether to accept a sound file with one channel
    bool raw = false;   //!< whether every byte is a sample, whatever the file looks like
};

//! Does what recording_reader::read() does, for samples from anywhere.
using sample_reader = std::function<size_t(gr_complex* samples, size_t n)>;

class FDE_API recording_reader
{
public:
    //! \param format such as "cs16" or "csv"; empty to go by the name. A file with a
    //! signature, as WAV has, goes by that.
    explicit recording_reader(const std::string& path,
                              const std::string& format = "",
                              const text_hints& hints = {},
                              const reading_options& options = {});
    ~recording_reader();

    const recording_info& info() const;

    //! Reads `n` samples, or fewer at the end, and returns how many.
    size_t read(gr_complex* samples, size_t n);

private:
    std::unique_ptr<detail::sample_source> d_source;
    bool d_started = false;
};

//! Writes under a temporary name. Unless finish() succeeds, an older file stays as it
//! was.
class FDE_API recording_writer
{
public:
    /*!
     * \param format a raw type such as "cs16", which SigMF and WAV then hold too, or
     *        "csv"; empty to go by the extension, with cf32 for SigMF, WAV and pipes
     * \param source what the samples come from. Its rate and metadata carry over, and
     *        its files are never overwritten.
     * \param delay, decimation, interpolation source sample i becomes
     *        (i · interpolation + delay) / decimation
     * \param shift what was so many Hz above the centre is now the centre
     */
    explicit recording_writer(const std::string& path,
                              const std::string& format = "",
                              const recording_info& source = {},
                              int delay = 0,
                              int decimation = 1,
                              double shift = 0,
                              int interpolation = 1);
    ~recording_writer();

    void write(const gr_complex* samples, size_t n);

    //! Labels `count` samples of the output from `first` on. Only SigMF keeps that.
    void annotate(uint64_t first, uint64_t count, const std::string& label);

    void finish();

    //! How many samples did not fit an integer type.
    uint64_t clipped() const;

    //! What the format could not hold as it was.
    const std::vector<std::string>& warnings() const;

private:
    std::unique_ptr<detail::sample_sink> d_sink;
};

} // namespace gr::fde
