// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recordings/archive.h"
#include "io/recordings/samples.h"
#include "io/recordings/sigmf_meta.h"
#include "support/strings.h"

namespace gr::fde::detail {
namespace {

class sigmf_source : public binary_source
{
public:
    sigmf_source(input_file file, const sigmf_meta& meta) : binary_source(std::move(file))
    {
        d_type = meta.type;
        info = { "SigMF " + d_type.sigmf_name(),
                 meta.rate,
                 {},
                 meta.all.dump(),
                 {},
                 meta.warnings,
                 false,
                 meta.frequency };
        uint64_t at = 0, sample = 0, total = 0, left = d_file.size().value_or(0);
        const auto take = [&](uint64_t count, uint64_t size) {
            if (count > left / size)
                d_file.reject("it is truncated: it is shorter than its metadata say");
            left -= count * size;
            return count * size;
        };
        take(meta.trailing, 1);
        for (const auto [before_sample, bytes] : meta.headers) {
            if (before_sample < sample)
                refuse(meta.name, ": its captures are out of order");
            d_runs.push_back({ at, take(before_sample - sample, 2 * d_type.bytes) });
            at += d_runs.back().size + take(bytes, 1);
            total += d_runs.back().size;
            sample = before_sample;
        }
        d_runs.push_back({ at, left });
        expect_bytes(total + left);
    }

private:
    struct run {
        uint64_t first, size;
    };

    std::optional<uint64_t> next_run() override
    {
        if (d_next == d_runs.size())
            return std::nullopt;
        d_file.seek(d_runs[d_next].first);
        return d_runs[d_next++].size;
    }

    std::vector<run> d_runs;
    size_t d_next = 0;
};

//! The one member that `is_wanted`, which a message calls `what`.
template <class Test>
archive_member only_member(const input_file& file,
                           const std::vector<archive_member>& members,
                           const char* what,
                           Test is_wanted)
{
    const auto count = std::count_if(members.begin(), members.end(), is_wanted);
    if (count != 1)
        file.reject("it is a tar archive with ", count, " SigMF ", what,
                    " files, not one; unpack it with tar, and name the recording inside");
    return *std::find_if(members.begin(), members.end(), is_wanted);
}

} // namespace

source_ptr open_sigmf(const std::string& path)
{
    input_file file(sigmf_meta_path(path));
    const sigmf_meta meta(file);
    const std::string data = meta.data_path(file.name());
    source_ptr source = std::make_unique<sigmf_source>(input_file(data), meta);
    source->info.files = { file.name(), data };
    return source;
}

source_ptr open_sigmf_archive(input_file file)
{
    const std::vector<archive_member> members = members_of(file);
    const archive_member described =
        only_member(file, members, "metadata", [](const archive_member& member) {
            // macOS adds a "._" twin to each file.
            return extension_of(member.name) == "sigmf-meta" &&
                   !contains("/" + member.name, "/._");
        });
    file.keep_to(described.first, described.size);
    const sigmf_meta meta(file);
    const std::string name = meta.data_path(described.name);
    const archive_member data =
        only_member(file, members, "data",
                    [&](const archive_member& member) { return member.name == name; });
    file.keep_to(data.first, data.size);
    return std::make_unique<sigmf_source>(std::move(file), meta);
}

} // namespace gr::fde::detail
