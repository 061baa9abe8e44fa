// SPDX-License-Identifier: GPL-3.0-or-later
// libsndfile stops at the first of KiwiSDR's many data chunks, and reads a truncated file
// without a word. So the chunks are walked here.

#include "io/recordings/samples.h"
#include "support/strings.h"

namespace gr::fde::detail {
namespace {

constexpr uint64_t unknown_size = 0xffffffff;

class wav_source : public binary_source
{
public:
    wav_source(const std::string& path, bool audio_too)
        : binary_source(path), d_audio_too(audio_too)
    {
        if (!d_file.size())
            d_file.reject("WAV cannot be read from a pipe; use a raw format");
        d_end = *d_file.size();
        const std::string start = d_file.peek(12);
        if (start.size() < 12)
            d_file.reject(start.empty() ? "it is empty"
                                        : "it is truncated, within its header");
        if (!is_one_of(start.substr(0, 4), { "RIFF", "RF64", "BW64" }) ||
            start.substr(8) != "WAVE")
            d_file.reject("it is not a WAV file: it starts with ", excerpt(start));
        d_riff_end = little_endian(start.substr(4, 4)) + 8;

        uint64_t bytes = 0;
        while (const auto run = next_run()) {
            if (bytes % sample_bytes() != 0)
                d_file.reject("a data chunk before byte ", d_next - *run,
                              " ends within a sample");
            bytes += *run;
        }
        if (d_next < d_end)
            info.warnings.push_back(text(d_file.name(), ": ignored ", d_end - d_next,
                                         " bytes after the end of the WAV data"));
        if (d_riff_end > d_end + 8 && d_riff_end < unknown_size)
            d_file.reject("it is truncated: it has ", d_end, " of its ", d_riff_end,
                          " bytes");
        expect_bytes(bytes);
        d_next = 12;
    }

private:
    std::optional<uint64_t> next_run() override
    {
        while (d_next + 8 <= d_end) {
            d_file.seek(d_next);
            const std::string header = d_file.peek(8), name = header.substr(0, 4);
            const bool is_chunk =
                header.size() == 8 && std::all_of(name.begin(), name.end(), [](char c) {
                    return c >= ' ' && c <= '~';
                });
            const uint64_t first = d_next + 8;
            uint64_t size = is_chunk ? little_endian(header.substr(4)) : 0;
            if (name == "data" && size == unknown_size)
                size = d_long_size.value_or(d_end - first);
            if (!is_chunk || size > d_end - first) {
                if (d_next >= d_riff_end && d_has_data && name != "data")
                    break;
                d_file.reject(is_chunk ? "it is truncated: a chunk runs past the end"
                                       : "it is damaged, or its recorder never finished "
                                         "the header: there is no chunk",
                              " at byte ", d_next);
            }
            d_next = first + size + size % 2;
            d_file.seek(first);
            if (name == "fmt ")
                take_format(d_file.peek(std::min<uint64_t>(size, 26)));
            if (name == "ds64" && size >= 16)
                d_long_size = little_endian(d_file.peek(16).substr(8));
            if (name == "data") {
                if (d_type.bytes == 0)
                    d_file.reject("its data come before their format");
                d_has_data |= size > 0;
                return size;
            }
        }
        if (!d_has_data)
            d_file.reject("it is truncated or empty: it has no samples");
        return std::nullopt;
    }

    void take_format(std::string_view format)
    {
        if (format.size() < 16)
            d_file.reject("its format chunk is too short");
        const auto field = [&](size_t at, size_t n) {
            return little_endian(format.substr(at, n));
        };
        const bool extensible = field(0, 2) == 0xfffe && format.size() >= 26;
        const uint64_t coding = field(extensible ? 24 : 0, 2),
                       bytes = (field(14, 2) + 7) / 8;
        info.is_audio = d_audio_too && field(2, 2) == 1;
        if (field(2, 2) != 2 && !info.is_audio)
            d_file.reject("it has ", field(2, 2),
                          " channels; a recording needs two, I and Q",
                          field(2, 2) == 1 ? ". Only gr_fde receive takes audio" : "");
        if (!(coding == 1 && bytes >= 1 && bytes <= 4) &&
            !(coding == 3 && (bytes == 4 || bytes == 8)))
            d_file.reject("its coding is ", coding, " with ", field(14, 2),
                          " bits; only plain integers and floats can be read");
        if (field(12, 2) != field(2, 2) * bytes)
            d_file.reject("its frames of ", field(12, 2), " bytes do not match its ",
                          field(14, 2), " bits");
        const std::string name =
            text("WAV ", field(14, 2), coding == 3 ? "-bit float" : "-bit");
        if (!info.format.empty() && info.format != name)
            d_file.reject("its format changes part of the way through");
        info.format = name;
        d_type = sample_type::usual(coding == 3 ? 'f' : bytes == 1 ? 'u' : 'i', bytes);
        d_type.zero = std::ceil(d_type.zero);
        if (field(4, 4) != 0)
            info.sample_rate = static_cast<double>(field(4, 4));
    }

    uint64_t d_next = 12, d_end, d_riff_end;
    std::optional<uint64_t> d_long_size;
    bool d_audio_too;
    bool d_has_data = false;
};

} // namespace

source_ptr open_wav(const std::string& path, bool audio_too)
{
    return std::make_unique<wav_source>(path, audio_too);
}

} // namespace gr::fde::detail
