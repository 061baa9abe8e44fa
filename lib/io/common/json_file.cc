// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/common/json_file.h"

#include "support/strings.h"
#include <set>

namespace gr::fde::detail {
namespace {

//! Builds the value, but refuses deep nesting, and a key that would hide an earlier one.
class careful_builder : public nlohmann::detail::json_sax_dom_parser<json>
{
public:
    careful_builder(json& result, const input_file& file)
        : json_sax_dom_parser(result), d_file(file)
    {
    }

    bool start_object(size_t n)
    {
        return enter() && json_sax_dom_parser::start_object(n);
    }
    bool start_array(size_t n) { return enter() && json_sax_dom_parser::start_array(n); }
    bool end_object() { return leave() && json_sax_dom_parser::end_object(); }
    bool end_array() { return leave() && json_sax_dom_parser::end_array(); }

    bool key(std::string& name)
    {
        if (!d_keys.back().insert(name).second)
            d_file.reject("the key ", excerpt(name), " comes twice");
        return json_sax_dom_parser::key(name);
    }

private:
    bool enter()
    {
        d_keys.emplace_back();
        if (d_keys.size() > 64)
            d_file.reject("its JSON is nested too deeply: more than 64 levels");
        return true;
    }

    bool leave()
    {
        d_keys.pop_back();
        return true;
    }

    const input_file& d_file;
    std::vector<std::set<std::string>> d_keys;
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
    try {
        careful_builder builder(result, lines.file());
        json::sax_parse(all, &builder);
    } catch (const json::exception& error) {
        std::string cause = error.what();
        cause =
            cause.substr(0, cause.find("; last read")).substr(cause.find(' ') + 1, 200);
        lines.file().reject(contains(cause, "end of input") ? "it is truncated: "
                                                            : "it is not valid JSON: ",
                            cause);
    }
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
