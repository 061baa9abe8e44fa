// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// For the suites that run gr_fde on files.

#include <filesystem>
#include <string>
#include <vector>

namespace gr::fde::bench {

//! A folder that goes, with all that is in it, when this does.
struct scratch_folder {
    scratch_folder();
    ~scratch_folder();
    scratch_folder(const scratch_folder&) = delete;
    scratch_folder& operator=(const scratch_folder&) = delete;

    const std::filesystem::path path;
};

//! Runs a program with its standard output going to a file, and returns its peak resident
//! megabytes.
double run_program(const std::string& program,
                   const std::vector<std::string>& arguments,
                   const std::string& output);

double run_gr_fde(const std::vector<std::string>& arguments,
                  const std::string& output = "/dev/null");

} // namespace gr::fde::bench
