// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter/coefficient_data.h"
#include "io/common/fields.h"
#include "io/common/sample_type.h"
#include "io/taps/tap_files.h"
#include "support/strings.h"

namespace gr::fde::detail {
namespace {

std::string read_exactly(input_file& file, size_t n)
{
    std::string bytes(n, 0);
    if (file.read(bytes.data(), n) < n)
        file.reject("it is truncated: it has less than its NumPy header promises");
    return bytes;
}

//! What stands between `open` and `close` after a key of the header's dict.
std::string_view entry(const input_file& file,
                       std::string_view header,
                       const std::string& key,
                       char open,
                       char close)
{
    const size_t colon = header.find(':', header.find("'" + key + "'"));
    const std::string_view value =
        colon == header.npos ? "" : trimmed(header.substr(colon + 1));
    if (value.empty() || value[0] != open || value.find(close, 1) == value.npos)
        file.reject("its NumPy header has no plain '", key, "'");
    return value.substr(1, value.find(close, 1) - 1);
}

} // namespace

vector_f read_npy(input_file& file)
{
    const size_t length_bytes = read_exactly(file, 8)[6] == 1 ? 2 : 4;
    const uint64_t header_size = little_endian(read_exactly(file, length_bytes));
    if (header_size > 1 << 16)
        file.reject("its NumPy header is too large: ", header_size, " bytes");
    const std::string header = read_exactly(file, header_size);

    const std::string_view shape = entry(file, header, "shape", '(', ')');
    const auto sizes = split_fields(shape, ',');
    const double count = sizes.size() == 1
                             ? number_parser().real(trimmed(sizes[0], "L")).value_or(-1)
                             : -1;
    if (!(count >= 0))
        file.reject("the array must have one dimension, but its shape is ",
                    excerpt(shape));
    if (count > max_taps)
        file.reject("there are too many taps: ", count, ", and the limit is ", max_taps);

    const std::string_view kind = entry(file, header, "descr", '\'', '\'');
    const std::string_view name = trimmed(kind, "<>|=");
    if (!is_one_of(name,
                   { "f4", "f8", "c8", "c16", "i1", "i2", "i4", "i8", "u1", "u2", "u4" }))
        file.reject(
            "the array's type is ", excerpt(kind),
            "; it must be float or complex of single or double precision, or integer");
    const size_t parts = name[0] == 'c' ? 2 : 1;
    const sample_type type{ name[0] == 'c' ? 'f' : name[0],
                            std::stoul(std::string(name.substr(1))) / parts,
                            kind[0] == '>', 0, 1 };

    std::vector<float> values(static_cast<size_t>(count) * parts);
    type.decode(read_exactly(file, values.size() * type.bytes).data(), values.size(),
                values.data());
    if (!file.peek(1).empty())
        file.reject("there is more after its first array");
    vector_f taps;
    for (size_t i = 0; i < values.size(); i += parts)
        taps.emplace_back(values[i], parts == 2 ? values[i + 1] : 0);
    return taps;
}

} // namespace gr::fde::detail
