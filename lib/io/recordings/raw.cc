// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recordings/samples.h"
#include <algorithm>
#include <utility>

namespace gr::fde::detail {
namespace {

class raw_source : public binary_source
{
public:
    raw_source(const std::string& path, const std::string& type_name)
        : binary_source(path)
    {
        d_type = sample_type::from_raw_name(type_name).value();
        info.format = "raw " + type_name;
        if (!d_file.size())
            return;
        const std::string start = d_file.peek(12);
        if (start.size() == 12 && start.substr(0, 4) == "RIFF" &&
            start.substr(8) == "WAVE")
            d_file.reject("it has a WAV header, which is no samples; use --format wav");
        expect_bytes(*d_file.size());
    }

private:
    std::optional<uint64_t> next_run() override
    {
        return std::exchange(d_run, std::nullopt);
    }

    std::optional<uint64_t> d_run = d_file.size().value_or(UINT64_MAX);
};

} // namespace

void binary_source::expect_bytes(uint64_t bytes)
{
    info.length = bytes / sample_bytes();
    if (const uint64_t stray = bytes % sample_bytes())
        info.warnings.push_back(
            text(d_file.name(), ": ignored ", stray,
                 " stray bytes at the end, which are not a whole sample"));
}

size_t binary_source::read_some(gr_complex* samples, size_t n)
{
    const size_t size = sample_bytes();
    while (d_left < size) {
        const auto run = next_run();
        if (!run)
            return 0;
        d_left = *run;
    }
    const size_t wanted = std::min<uint64_t>({ n, d_left / size, 1 << 16 }) * size;
    d_bytes.resize(d_type.is_native() ? 0 : wanted);
    const size_t got = d_file.read(
        d_type.is_native() ? static_cast<void*>(samples) : d_bytes.data(), wanted);
    auto* values = reinterpret_cast<float*>(samples);
    if (!d_type.is_native())
        d_type.decode(d_bytes.data(), got / d_type.bytes, values);
    for (size_t i = info.is_audio ? got / size : 0; i-- > 0;)
        samples[i] = values[i];
    d_left -= got;
    d_read += got;
    if (got < wanted) {
        if (d_file.size())
            d_file.reject("it was truncated while it was being read");
        expect_bytes(d_read);
        d_left = 0;
    }
    return got / size;
}

std::string_view raw_sink::encoded(const gr_complex* samples, size_t n)
{
    if (d_type.is_native())
        return { reinterpret_cast<const char*>(samples), n * sizeof(gr_complex) };
    d_bytes.resize(2 * n * d_type.bytes);
    clipped +=
        d_type.encode(reinterpret_cast<const float*>(samples), 2 * n, d_bytes.data());
    return d_bytes;
}

void raw_sink::write(const gr_complex* samples, size_t n)
{
    d_file.write(encoded(samples, n));
}

source_ptr open_raw(const std::string& path, const std::string& type_name)
{
    return std::make_unique<raw_source>(path, type_name);
}

} // namespace gr::fde::detail
