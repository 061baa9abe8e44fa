// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/common/json_file.h"

#include "support/strings.h"

namespace gr::fde::detail {
namespace {

//! Builds the value, but refuses deep nesting, and a key that would hide an earlier one.
//! The library's parser with a callback could do so, but takes quadratic time over a list
//! of objects, such as SigMF's annotations.
class careful_builder final : public json::json_sax_t
{
public:
    careful_builder(json& result, const input_file& file)
        : d_file(file), d_member(&result)
    {
    }

    bool null() override { return add(nullptr); }
    bool boolean(bool value) override { return add(value); }
    bool number_integer(number_integer_t value) override { return add(value); }
    bool number_unsigned(number_unsigned_t value) override { return add(value); }
    bool number_float(number_float_t value, const string_t&) override
    {
        return add(value);
    }
    bool string(string_t& value) override { return add(std::move(value)); }
    bool binary(binary_t&) override { return false; } // never in text

    bool start_object(size_t) override { return enter(json::object()); }
    bool start_array(size_t) override { return enter(json::array()); }
    bool end_object() override { return leave(); }
    bool end_array() override { return leave(); }

    bool key(string_t& name) override
    {
        if (d_open.back()->contains(name))
            d_file.reject("the key ", excerpt(name), " comes twice");
        d_member = &(*d_open.back())[name];
        return true;
    }

    bool parse_error(size_t, const std::string&, const json::exception& error) override
    {
        std::string cause = error.what();
        cause =
            cause.substr(0, cause.find("; last read")).substr(cause.find(' ') + 1, 200);
        d_file.reject(contains(cause, "end of input") ? "it is truncated: "
                                                      : "it is not valid JSON: ",
                      cause);
    }

private:
    //! Where the next value goes.
    json& place()
    {
        return !d_open.empty() && d_open.back()->is_array()
                   ? d_open.back()->emplace_back()
                   : *d_member;
    }

    bool add(json value)
    {
        place() = std::move(value);
        return true;
    }

    bool enter(json empty)
    {
        d_open.push_back(&(place() = std::move(empty)));
        if (d_open.size() > 64)
            d_file.reject("its JSON is nested too deeply: more than 64 levels");
        return true;
    }

    bool leave()
    {
        d_open.pop_back();
        return true;
    }

    const input_file& d_file;
    json* d_member;            //!< of the last key; before any, the whole value
    std::vector<json*> d_open; //!< the objects and lists that have not ended
};

template <class Value, class Test>
std::optional<Value> member(const input_file& file,
                            const json& object,
                            const char* key,
                            const char* kind,
                            Test test)
{
    const auto found = object.find(key);
    if (found == object.end() || found->is_null())
        return std::nullopt;
    if (!test(*found))
        file.reject(key, " must be ", kind, ", not ", excerpt(found->dump()));
    return found->template get<Value>();
}

} // namespace

json read_json_object(line_reader& lines)
{
    std::string all;
    for (std::string line; lines.next(line);)
        all.append(line) += '\n';
    json result;
    careful_builder builder(result, lines.file());
    json::sax_parse(all, &builder);
    if (!result.is_object())
        lines.file().reject("it must hold a JSON object");
    return result;
}

std::optional<uint64_t>
whole_number(const input_file& file, const json& object, const char* key)
{
    return member<uint64_t>(
        file, object, key, "a whole number of at least 0", [](const json& value) {
            const double number = value.is_number() ? value.get<double>() : -1;
            return number >= 0 && number < 0x1p62 && number == std::floor(number);
        });
}

std::optional<double>
positive_number(const input_file& file, const json& object, const char* key)
{
    return member<double>(file, object, key, "a number above 0", [](const json& value) {
        return value.is_number() && value.get<double>() > 0;
    });
}

std::optional<std::string>
string_member(const input_file& file, const json& object, const char* key)
{
    return member<std::string>(file, object, key, "a string",
                               [](const json& value) { return value.is_string(); });
}

} // namespace gr::fde::detail
