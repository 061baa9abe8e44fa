// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recordings/archive.h"

#include <archive.h>
#include <archive_entry.h>
#include <memory>

namespace gr::fde::detail {

std::vector<archive_member> members_of(input_file& file)
{
    constexpr size_t most_entries = 10000, longest_name = 4096;
    if (!file.size())
        file.reject("a tar archive cannot be read from a pipe");
    file.seek(0);
    const std::unique_ptr<archive, int (*)(archive*)> reader(archive_read_new(),
                                                             archive_read_free);
    archive_read_support_format_tar(reader.get());
    int status = archive_read_open_fd(reader.get(), file.descriptor(), 1 << 14);
    std::vector<archive_member> members;
    for (size_t entries = 0; status != ARCHIVE_EOF; ++entries) {
        archive_entry* entry = nullptr;
        if (status >= ARCHIVE_WARN)
            status = archive_read_next_header(reader.get(), &entry);
        if (status < ARCHIVE_WARN)
            file.reject("its tar archive is truncated or damaged");
        if (entries > most_entries)
            file.reject("its tar archive has more than ", most_entries, " members");
        if (status == ARCHIVE_EOF || archive_entry_filetype(entry) != AE_IFREG ||
            !archive_entry_pathname(entry))
            continue;
        if (archive_entry_sparse_count(entry) > 0)
            file.reject("its tar archive has a sparse member; unpack it first");
        members.push_back(
            { std::string(archive_entry_pathname(entry)).substr(0, longest_name),
              static_cast<uint64_t>(archive_filter_bytes(reader.get(), 0)),
              static_cast<uint64_t>(archive_entry_size(entry)) });
    }
    return members;
}

} // namespace gr::fde::detail
