// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"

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

int read_delay(const pmt::pmt_t& value)
{
    const auto delay = as_number(value);
    if (!delay || *delay != std::round(delay->real()))
        refuse("delay must be a whole number, not ", shown(value));
    return static_cast<int>(within("delay", delay->real(), 0, INT_MAX));
}

bool is_entry(const pmt::pmt_t& item)
{
    return item && pmt::is_pair(item) && pmt::car(item) && pmt::cdr(item) &&
           pmt::is_symbol(pmt::car(item));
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

void publish_coefficients(basic_block& block, const coefficients& c)
{
    pmt::pmt_t dict =
        pmt::dict_add(pmt::make_dict(), pmt::intern("delay"), pmt::from_long(c.delay()));
    for (const auto& [key, taps] :
         { std::pair("direct", &c.direct()), { "conjugate", &c.conjugate() } })
        dict = pmt::dict_add(dict, pmt::intern(key),
                             pmt::init_c32vector(taps->size(), *taps));
    block.message_port_pub(coefficients_port(), dict);
}

coefficient_edit read_coefficient_message(const pmt::pmt_t& message)
{
    const std::vector<pmt::pmt_t> entries =
        !message || is_entry(message) ? std::vector{ message } : items_of(message);
    coefficient_edit edit;
    for (const pmt::pmt_t& entry : entries) {
        if (!is_entry(entry))
            refuse("expected a dict, not ", shown(message));
        const std::string key = pmt::symbol_to_string(pmt::car(entry));
        std::optional<vector_f>* taps = key == "v"           ? &edit.v
                                        : key == "w"         ? &edit.w
                                        : key == "h"         ? &edit.h
                                        : key == "direct"    ? &edit.direct
                                        : key == "conjugate" ? &edit.conjugate
                                                             : nullptr;
        if (taps)
            *taps = read_taps(key, pmt::cdr(entry));
        else if (key == "delay")
            edit.delay = read_delay(pmt::cdr(entry));
        else
            refuse("the key '", key, "' is none of v, w, h, direct, conjugate and delay");
    }
    if (entries.empty())
        refuse("the dict is empty");
    return edit;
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
