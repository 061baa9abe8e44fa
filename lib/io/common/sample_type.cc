// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/common/sample_type.h"

#include "support/errors.h"
#include "support/strings.h"
#include <cstring>
#include <limits>
#include <volk/volk.h>

namespace gr::fde::detail {
namespace {

constexpr bool host_is_big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;

template <class Stored>
void decode_as(const sample_type& type, const char* from, size_t values, float* to)
{
    const bool swap = type.big_endian != host_is_big_endian;
    const double zero = type.zero, scale = 1 / type.full_scale;
    for (size_t i = 0; i < values; ++i) {
        char bytes[sizeof(Stored)];
        std::memcpy(bytes, from + i * sizeof bytes, sizeof bytes);
        if (swap)
            std::reverse(bytes, std::end(bytes));
        Stored value;
        std::memcpy(&value, bytes, sizeof value);
        to[i] = static_cast<float>((static_cast<double>(value) - zero) * scale);
    }
}

//! WAV's 24 bits.
void decode_three_bytes(const sample_type& type,
                        const char* from,
                        size_t values,
                        float* to)
{
    const auto* bytes = reinterpret_cast<const uint8_t*>(from);
    for (size_t i = 0; i < values; ++i, bytes += 3)
        to[i] = static_cast<float>(
            (bytes[0] + 256 * bytes[1] + 65536 * static_cast<int8_t>(bytes[2])) /
            type.full_scale);
}

template <class Stored>
size_t encode_as(const sample_type& type, const float* from, size_t values, char* to)
{
    using limits = std::numeric_limits<Stored>;
    size_t clipped = 0;
    for (size_t i = 0; i < values; i += 2) {
        bool fits = true;
        for (size_t part = i; part < i + 2; ++part, to += sizeof(Stored)) {
            double value = from[part];
            if constexpr (limits::is_integer) {
                const double code = std::rint(value * type.full_scale + type.zero);
                value = std::isnan(code)
                            ? type.zero
                            : std::clamp<double>(code, limits::min(), limits::max());
                fits &= value == code;
            }
            const auto stored = static_cast<Stored>(value);
            std::memcpy(to, &stored, sizeof stored);
            if (host_is_big_endian)
                std::reverse(to, to + sizeof stored);
        }
        clipped += !fits;
    }
    return clipped;
}

} // namespace

sample_type sample_type::usual(char kind, size_t bytes, bool big_endian)
{
    const double scale =
        kind == 'f' ? 1 : std::ldexp(1.0, static_cast<int>(8 * bytes - 1));
    return { kind, bytes, big_endian, kind == 'u' ? scale - 0.5 : 0, scale };
}

std::optional<sample_type> sample_type::from_raw_name(const std::string& name)
{
    if (is_one_of(name, { "cf32", "fc32", "cfile", "complex" }))
        return usual('f', 4);
    if (is_one_of(name, { "cf64", "fc64" }))
        return usual('f', 8);
    // URH counts the bits of both parts, and PortaPack those of one.
    if (is_one_of(name, { "cs32", "sc32", "ci32" }))
        return usual('i', 4);
    if (is_one_of(name, { "cs16", "sc16", "ci16", "c16", "complex32s" }))
        return usual('i', 2);
    if (is_one_of(name, { "cu16", "complex32u" }))
        return usual('u', 2);
    if (is_one_of(name, { "cs8", "sc8", "ci8", "c8", "complex16s" }))
        return usual('i', 1);
    if (is_one_of(name, { "cu8", "uc8", "complex16u" }))
        return usual('u', 1);
    return std::nullopt;
}

std::optional<sample_type> sample_type::from_sigmf_name(const std::string& name)
{
    for (const char kind : { 'f', 'i', 'u' })
        for (const size_t bytes :
             kind == 'f' ? std::vector<size_t>{ 4, 8 } : std::vector<size_t>{ 1, 2, 4 })
            for (const bool big_endian : { false, true })
                if (const sample_type type = usual(kind, bytes, big_endian);
                    name == type.sigmf_name() ||
                    (bytes == 1 && name == type.sigmf_name() + "_le"))
                    return type;
    return std::nullopt;
}

std::string sample_type::sigmf_name() const
{
    return text('c', kind, 8 * bytes, bytes == 1 ? "" : big_endian ? "_be" : "_le");
}

bool sample_type::is_native() const
{
    return kind == 'f' && bytes == sizeof(float) && big_endian == host_is_big_endian;
}

void sample_type::decode(const char* from, size_t values, float* to) const
{
    const auto scale = static_cast<float>(full_scale);
    const auto count = static_cast<unsigned>(values);
    if (kind == 'i' && bytes == 1)
        return volk_8i_s32f_convert_32f(to, reinterpret_cast<const int8_t*>(from), scale,
                                        count);
    if (kind == 'i' && bytes == 2 && big_endian == host_is_big_endian)
        return volk_16i_s32f_convert_32f(to, reinterpret_cast<const int16_t*>(from),
                                         scale, count);
    const auto decoder =
        kind == 'f'  ? (bytes == 4 ? decode_as<float> : decode_as<double>)
        : bytes == 1 ? decode_as<uint8_t>
        : bytes == 2 ? (kind == 'i' ? decode_as<int16_t> : decode_as<uint16_t>)
        : bytes == 3 ? decode_three_bytes
        : bytes == 4 ? (kind == 'i' ? decode_as<int32_t> : decode_as<uint32_t>)
                     : (kind == 'i' ? decode_as<int64_t> : decode_as<uint64_t>);
    decoder(*this, from, values, to);
}

size_t sample_type::encode(const float* from, size_t values, char* to) const
{
    const auto encoder = kind == 'f' ? (bytes == 4 ? encode_as<float> : encode_as<double>)
                         : kind == 'u'
                             ? (bytes == 1 ? encode_as<uint8_t> : encode_as<uint16_t>)
                         : bytes == 1 ? encode_as<int8_t>
                         : bytes == 2 ? encode_as<int16_t>
                                      : encode_as<int32_t>;
    return encoder(*this, from, values, to);
}

} // namespace gr::fde::detail
