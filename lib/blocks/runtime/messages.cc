// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/runtime/messages.h"

#include "support/errors.h"
#include "support/strings.h"
#include <algorithm>
#include <climits>

namespace gr::fde::detail {
namespace {

std::string shown(const pmt::pmt_t& value)
{
    return value ? excerpt(pmt::write_string(value)) : "a null pointer";
}

template <class Number>
vector_f as_taps(const std::vector<Number>& numbers)
{
    vector_f taps(numbers.size());
    std::transform(numbers.begin(), numbers.end(), taps.begin(),
                   [](Number x) { return gr_complex(complex_d(x)); });
    return taps;
}

//! The items of a vector, tuple or list; anything else is one item.
std::vector<pmt::pmt_t> items_of(pmt::pmt_t value)
{
    std::vector<pmt::pmt_t> items;
    if (pmt::is_vector(value) || pmt::is_tuple(value)) {
        for (size_t i = 0; i < pmt::length(value); ++i)
            items.push_back(pmt::is_vector(value) ? pmt::vector_ref(value, i)
                                                  : pmt::tuple_ref(value, i));
        return items;
    }
    for (; value && pmt::is_pair(value); value = pmt::cdr(value))
        items.push_back(pmt::car(value));
    if (!pmt::is_null(value))
        items.push_back(value);
    return items;
}

vector_f read_taps(const std::string& key, const pmt::pmt_t& value)
{
    if (pmt::is_c32vector(value))
        return pmt::c32vector_elements(value);
    if (pmt::is_c64vector(value))
        return as_taps(pmt::c64vector_elements(value));
    if (pmt::is_f32vector(value))
        return as_taps(pmt::f32vector_elements(value));
    if (pmt::is_f64vector(value))
        return as_taps(pmt::f64vector_elements(value));
    if (pmt::is_s32vector(value))
        return as_taps(pmt::s32vector_elements(value));
    if (pmt::is_s16vector(value))
        return as_taps(pmt::s16vector_elements(value));

    vector_f taps;
    for (const pmt::pmt_t& item : items_of(value)) {
        const auto tap = as_number(item);
        if (!tap)
            refuse(key, " must hold numbers, not ", shown(item));
        taps.emplace_back(*tap);
    }
    return taps;
}

int read_count(const char* name, const pmt::pmt_t& value)
{
    const auto count = as_number(value);
    if (!count || *count != std::round(count->real()))
        refuse(name, " must be a whole number, not ", shown(value));
    return static_cast<int>(within(name, count->real(), 0, INT_MAX));
}

double read_frequency(const pmt::pmt_t& value)
{
    const auto frequency = as_number(value);
    if (!frequency || frequency->imag() != 0)
        refuse("freq must be a real number, not ", shown(value));
    return frequency->real();
}

bool is_entry(const pmt::pmt_t& item)
{
    return item && pmt::is_pair(item) && pmt::car(item) && pmt::cdr(item) &&
           pmt::is_symbol(pmt::car(item));
}

//! Those of a dict, or one (key . value) pair.
std::vector<std::pair<std::string, pmt::pmt_t>> entries_of(const pmt::pmt_t& message)
{
    std::vector<std::pair<std::string, pmt::pmt_t>> entries;
    for (const pmt::pmt_t& entry :
         !message || is_entry(message) ? std::vector{ message } : items_of(message)) {
        if (!is_entry(entry))
            refuse("expected a dict, not ", shown(message));
        entries.emplace_back(pmt::symbol_to_string(pmt::car(entry)), pmt::cdr(entry));
    }
    if (entries.empty())
        refuse("the dict is empty");
    return entries;
}

} // namespace

std::optional<complex_d> as_number(const pmt::pmt_t& value)
{
    if (value && pmt::is_uint64(value))
        return static_cast<double>(pmt::to_uint64(value));
    if (value && pmt::is_number(value))
        return pmt::to_complex(value);
    return std::nullopt;
}

const pmt::pmt_t& coefficients_port()
{
    static const pmt::pmt_t name = pmt::intern("coefficients");
    return name;
}

const pmt::pmt_t& coefficients_key()
{
    static const pmt::pmt_t key = pmt::intern("fde_coefficients");
    return key;
}

const pmt::pmt_t& status_port()
{
    static const pmt::pmt_t name = pmt::intern("status");
    return name;
}

pmt::pmt_t dict_of(std::initializer_list<std::pair<const char*, pmt::pmt_t>> entries)
{
    pmt::pmt_t dict = pmt::make_dict();
    for (const auto& [key, value] : entries)
        dict = pmt::dict_add(dict, pmt::intern(key), value);
    return dict;
}

void publish_coefficients(basic_block& block, const coefficients& c)
{
    const size_t n = c.direct().size();
    block.message_port_pub(
        coefficients_port(),
        dict_of({ { "delay", pmt::from_long(c.delay()) },
                  { "direct", pmt::init_c32vector(n, c.direct()) },
                  { "conjugate", pmt::init_c32vector(n, c.conjugate()) } }));
}

coefficient_edit read_coefficient_message(const pmt::pmt_t& message, bool has_bins)
{
    coefficient_edit edit;
    for (const auto& [given, value] : entries_of(message)) {
        const bool is_capital =
            has_bins && (given == "V" || given == "W" || given == "H");
        const std::string key =
            is_capital ? std::string(1, static_cast<char>(given[0] - 'A' + 'a')) : given;
        std::optional<vector_f>* taps = key == "v"           ? &edit.v
                                        : key == "w"         ? &edit.w
                                        : key == "h"         ? &edit.h
                                        : key == "direct"    ? &edit.direct
                                        : key == "conjugate" ? &edit.conjugate
                                                             : nullptr;
        if (taps)
            *taps = read_taps(key, value);
        else if (key == "delay")
            edit.delay = read_count("delay", value);
        else
            refuse("the key '", key, "' is none of v, w, h, direct, conjugate and delay");
    }
    return edit;
}

retune read_retune_message(const pmt::pmt_t& message)
{
    std::optional<double> frequency;
    int channel = 0;
    for (const auto& [key, value] : entries_of(message)) {
        if (key == "freq")
            frequency = read_frequency(value);
        else if (key == "chan")
            channel = read_count("chan", value);
        else
            refuse("the key '", key, "' is neither freq nor chan");
    }
    if (!frequency)
        refuse("the dict has no freq");
    return { *frequency, channel };
}

double read_frequency_message(const pmt::pmt_t& message)
{
    // The stock filter takes a float under any key, and GUI widgets rely on that.
    if (message && pmt::is_pair(message) && pmt::cdr(message) &&
        pmt::is_real(pmt::cdr(message)))
        return read_frequency(pmt::cdr(message));
    for (const auto& [key, value] : entries_of(message))
        if (key == "freq")
            return read_frequency(value);
    refuse("the dict has no freq");
}

const pmt::pmt_t& burst_end_key()
{
    static const pmt::pmt_t key = pmt::intern("tx_eob");
    return key;
}

tag_t make_tag(const pmt::pmt_t& key, const pmt::pmt_t& value, const pmt::pmt_t& source)
{
    tag_t tag;
    tag.offset = 0;
    tag.key = key;
    tag.value = value;
    tag.srcid = source;
    return tag;
}

} // namespace gr::fde::detail
