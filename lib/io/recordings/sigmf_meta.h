// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/common/json_file.h"
#include "io/common/sample_type.h"

namespace gr::fde::detail {

//! The checked metadata of a SigMF recording.
struct sigmf_meta {
    struct header {
        uint64_t before_sample, bytes;
    };

    explicit sigmf_meta(input_file& file);

    //! The name of the file of samples, given that of the metadata.
    std::string data_path(const std::string& meta_path) const;

    std::string name;
    json all;
    sample_type type{};
    std::optional<std::string> dataset;
    std::optional<double> rate, frequency;
    uint64_t trailing = 0;
    std::vector<header> headers;
    std::vector<std::string> warnings;
};

//! The names of the two files, from that of either.
std::string sigmf_meta_path(const std::string& path);
std::string sigmf_data_path(const std::string& path);

//! A whole number in checked metadata, or 0 if it is not there.
uint64_t index_in(const json& item, const char* key);

//! What indices call the file's first sample. Writers count from core:offset, or from 0.
uint64_t first_index(const json& all);

} // namespace gr::fde::detail
