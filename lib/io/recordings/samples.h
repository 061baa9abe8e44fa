// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What the formats of recordings have in common.

#include "filter/cadence.h"
#include "io/common/input_file.h"
#include "io/common/sample_type.h"
#include "support/output_file.h"
#include <gnuradio/fde/recording.h>

namespace gr::fde::detail {

class sample_source
{
public:
    virtual ~sample_source() = default;

    //! Reads up to `n` samples; none only at the end.
    virtual size_t read_some(gr_complex* samples, size_t n) = 0;

    recording_info info;
};

class sample_sink
{
public:
    virtual ~sample_sink() = default;
    virtual void write(const gr_complex* samples, size_t n) = 0;
    virtual void annotate(uint64_t /*first*/, uint64_t /*count*/, const std::string&) {}
    virtual void finish() = 0;

    uint64_t clipped = 0;
    bool is_finished = false;
    std::vector<std::string> warnings;
};

//! Interleaved values of one type, in one or more runs of a file's bytes.
class binary_source : public sample_source
{
public:
    size_t read_some(gr_complex* samples, size_t n) override;

protected:
    explicit binary_source(input_file file) : d_file(std::move(file)) {}

    //! Seeks to the next run and returns its size, or nothing after the last.
    virtual std::optional<uint64_t> next_run() = 0;

    //! Sets the length from the bytes in all runs, and warns of any that are left over.
    void expect_bytes(uint64_t bytes);

    size_t sample_bytes() const { return (info.is_audio ? 1 : 2) * d_type.bytes; }

    input_file d_file;
    sample_type d_type{};

private:
    uint64_t d_left = 0, d_read = 0;
    std::vector<char> d_bytes;
};

//! Interleaved values of one type, and nothing else.
class raw_sink : public sample_sink
{
public:
    raw_sink(const std::string& path, const sample_type& type)
        : d_file(path), d_type(type)
    {
    }
    void write(const gr_complex* samples, size_t n) override;
    void finish() override { d_file.commit(); }

protected:
    //! The samples as bytes, until the next call.
    std::string_view encoded(const gr_complex* samples, size_t n);

    output_file d_file;
    sample_type d_type;

private:
    std::string d_bytes;
};

//! Whether a sound file with so many channels is audio. Refuses it unless it is that, or
//! I and Q.
inline bool takes_as_audio(const input_file& file, uint64_t channels, bool audio_too)
{
    if (channels != 2 && !(channels == 1 && audio_too))
        file.reject("it has ", channels, " channels; a recording needs two, I and Q",
                    channels == 1
                        ? ". Only gr_fde receive, gr_fde info and gr_fde_plot take audio"
                        : "");
    return channels == 1;
}

using source_ptr = std::unique_ptr<sample_source>;
using sink_ptr = std::unique_ptr<sample_sink>;

source_ptr open_raw(input_file file, const std::string& type_name);
source_ptr open_npy(input_file file);
source_ptr open_sdrangel(input_file file);
source_ptr open_sigmf(const std::string& path);
source_ptr open_sigmf_archive(input_file file);
source_ptr open_wav(input_file file, bool audio_too);
source_ptr open_compressed(input_file file, const std::string& name, bool audio_too);
source_ptr open_csv(input_file file, const text_hints& hints);

//! What has been done to the samples, which their metadata must follow.
struct processing {
    uint64_t delay;
    cadence rate;
    double shift;
};

sink_ptr create_sigmf(const std::string& path,
                      const sample_type& type,
                      const recording_info& source,
                      const processing& done);
sink_ptr create_wav(const std::string& path,
                    const sample_type& type,
                    std::optional<double> sample_rate,
                    std::optional<uint64_t> length);
sink_ptr create_csv(const std::string& path);

} // namespace gr::fde::detail
