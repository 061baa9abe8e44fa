// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/output_file.h"

#include "support/errors.h"
#include "support/signals.h"
#include <fcntl.h>
#include <filesystem>
#include <optional>
#include <sys/stat.h>
#include <system_error>
#include <unistd.h>
#include <utility>

namespace gr::fde::detail {

namespace fs = std::filesystem;

namespace {

//! Where a name leads, through any links. The file need not exist.
struct destination {
    explicit destination(const std::string& name) : path(name)
    {
        constexpr int most_links = 40; // the kernel's own limit
        if (name == "-")
            descriptor = STDOUT_FILENO;
        std::error_code absent;
        for (int links = 0;
             !descriptor && links < most_links && fs::is_symlink(path, absent); ++links) {
            if (fs::equivalent(folder(), "/proc/self/fd", absent))
                descriptor = std::stoi(path.filename());
            else
                path = folder() / fs::read_symlink(path);
        }
        exists =
            (descriptor ? fstat(*descriptor, &status) : stat(name.c_str(), &status)) == 0;
    }

    fs::path folder() const { return path.has_parent_path() ? path.parent_path() : "."; }

    fs::path path;
    std::optional<int> descriptor; //!< if it is one that the process has open
    struct stat status = {};
    bool exists; //!< or else errno says why not
};

bool is_same_file(const struct stat& a, const struct stat& b)
{
    return a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

[[noreturn]] void fail_with(int cause, const std::string& name)
{
    throw std::system_error(cause, std::generic_category(), name);
}

} // namespace

void fail_on(const std::string& name) { fail_with(errno, name); }

void refuse_overwriting(const std::string& output, const std::vector<std::string>& inputs)
{
    const destination to(output);
    for (const std::string& input : inputs) {
        struct stat read = {};
        if (S_ISREG(to.status.st_mode) &&
            (input == "-" ? fstat(STDIN_FILENO, &read) : stat(input.c_str(), &read)) ==
                0 &&
            is_same_file(to.status, read))
            refuse(output, ": refusing to overwrite the input ", input);
    }
}

void check_output(const std::string& output, const std::vector<std::string>& inputs)
{
    refuse_overwriting(output, inputs);
    const output_file trial(output);
}

bool is_same_output(const std::string& a, const std::string& b)
{
    const destination first(a), second(b);
    if (first.exists || second.exists)
        return is_same_file(first.status, second.status);
    std::error_code absent;
    return first.path.filename() == second.path.filename() &&
           fs::equivalent(first.folder(), second.folder(), absent);
}

output_file::output_file(const std::string& path)
    : d_name(path == "-" ? "standard output" : path)
{
    const destination to(path);
    if (!to.exists && (errno != ENOENT || !to.path.has_filename()))
        fail_on(d_name);
    const mode_t mode = to.status.st_mode;
    if (to.descriptor) { // opening it anew would lose its place, and that it appends
        const int flags = fcntl(*to.descriptor, F_GETFL);
        if ((flags & O_ACCMODE) == O_RDONLY)
            fail_with(EBADF, d_name);
        d_can_go_back =
            (flags & O_APPEND) == 0 && lseek(*to.descriptor, 0, SEEK_CUR) == 0;
        d_descriptor = fcntl(*to.descriptor, F_DUPFD_CLOEXEC, 0);
        if (d_descriptor < 0)
            fail_on(d_name);
        return;
    }
    if (S_ISDIR(mode) || S_ISSOCK(mode))
        fail_with(S_ISDIR(mode) ? EISDIR : ENXIO, d_name);
    if (to.exists && access(path.c_str(), W_OK) != 0)
        fail_on(d_name);
    if (to.exists && !S_ISREG(mode)) {
        d_target = path;
        d_can_go_back = !S_ISFIFO(mode);
        return;
    }
    d_target = to.path;
    open_temporary();
    if (to.exists)
        fchmod(d_descriptor, mode & 0777);
}

void output_file::open_temporary()
{
    const signals_deferred until_it_is_known;
    for (int attempt = 0; d_descriptor < 0; ++attempt) {
        d_temporary = fs::path(d_target).parent_path() /
                      text(".gr_fde-", getpid(), "-", attempt, ".part");
        d_descriptor =
            open(d_temporary.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (d_descriptor < 0 && errno != EEXIST)
            fail_on(d_name);
    }
    remove_on_signal(d_temporary);
}

output_file::~output_file()
{
    if (d_descriptor >= 0)
        close(d_descriptor);
    if (d_temporary.empty())
        return;
    const signals_deferred until_it_is_gone;
    unlink(d_temporary.c_str());
    keep_on_signal(d_temporary);
}

int output_file::descriptor()
{
    if (d_descriptor < 0)
        d_descriptor = open(d_target.c_str(), O_WRONLY | O_CLOEXEC);
    if (d_descriptor < 0)
        fail_on(d_name);
    return d_descriptor;
}

void output_file::write(std::string_view bytes)
{
    while (!bytes.empty()) {
        const ssize_t written = ::write(descriptor(), bytes.data(), bytes.size());
        if (written < 0)
            fail_on(d_name);
        bytes.remove_prefix(static_cast<size_t>(written));
    }
}

void output_file::commit()
{
    const int closed =
        close(descriptor()); // a pipe's reader must see its end, even if it is empty
    d_descriptor = -1;
    const std::string target = std::exchange(d_target, "");
    if (closed != 0)
        fail_on(d_name);
    if (d_temporary.empty())
        return;
    const signals_deferred until_it_is_renamed;
    if (rename(d_temporary.c_str(), target.c_str()) != 0)
        fail_on(d_name);
    keep_on_signal(std::exchange(d_temporary, ""));
}

} // namespace gr::fde::detail
