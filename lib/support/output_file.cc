// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/output_file.h"

#include "support/errors.h"
#include <fcntl.h>
#include <filesystem>
#include <sys/stat.h>
#include <system_error>
#include <unistd.h>
#include <utility>

namespace gr::fde::detail {

namespace fs = std::filesystem;

void fail_on(const std::string& name)
{
    throw std::system_error(errno, std::generic_category(), name);
}

void refuse_overwriting(const std::string& output, const std::vector<std::string>& inputs)
{
    const char* written = output == "-" ? "/dev/stdout" : output.c_str();
    std::error_code ignored;
    for (const std::string& input : inputs)
        if (fs::is_regular_file(written, ignored) &&
            fs::equivalent(written, input == "-" ? "/dev/stdin" : input, ignored))
            refuse(output, ": refusing to overwrite the input ", input);
}

output_file::output_file(const std::string& path)
    : d_name(path == "-" ? "standard output" : path)
{
    struct stat old = {};
    const bool exists = stat(path.c_str(), &old) == 0;
    if (path == "-") {
        d_descriptor = dup(STDOUT_FILENO);
    } else if (exists && !S_ISREG(old.st_mode)) {
        d_descriptor = open(path.c_str(), O_WRONLY | O_CLOEXEC);
    } else if (!exists || access(path.c_str(), W_OK) == 0) {
        // A link stays one.
        const fs::path target = exists ? fs::canonical(path) : fs::path(path);
        d_target = target;
        for (int attempt = 0; attempt == 0 || (d_descriptor < 0 && errno == EEXIST);
             ++attempt) {
            d_temporary =
                target.parent_path() / text(".gr_fde-", getpid(), "-", attempt, ".part");
            d_descriptor =
                open(d_temporary.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        }
        if (exists && d_descriptor >= 0)
            fchmod(d_descriptor, old.st_mode & 0777);
    }
    if (d_descriptor < 0)
        fail_on(d_name);
}

output_file::~output_file()
{
    if (d_descriptor >= 0)
        close(d_descriptor);
    if (!d_temporary.empty())
        unlink(d_temporary.c_str());
}

void output_file::write(std::string_view bytes)
{
    while (!bytes.empty()) {
        const ssize_t written = ::write(d_descriptor, bytes.data(), bytes.size());
        if (written < 0)
            fail_on(d_name);
        bytes.remove_prefix(static_cast<size_t>(written));
    }
}

void output_file::commit()
{
    if (close(std::exchange(d_descriptor, -1)) != 0 ||
        (!d_temporary.empty() && rename(d_temporary.c_str(), d_target.c_str()) != 0))
        fail_on(d_name);
    d_temporary.clear();
}

} // namespace gr::fde::detail
