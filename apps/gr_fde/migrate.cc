// SPDX-License-Identifier: GPL-3.0-or-later
#include "command.h"
#include "interruption.h"
#include "support/output_file.h"
#include "support/strings.h"
#include "twins.h"
#include <fstream>
#include <set>
#include <yaml-cpp/yaml.h>

namespace gr::fde::cli {
namespace {

constexpr std::string_view twin_prefix = "fde_", byte_order_mark = "\xef\xbb\xbf";

//! Far more than any flowgraph has. A recording given by mistake is not read whole.
constexpr size_t largest_flowgraph = 64 << 20;

std::string read_flowgraph(const std::string& path)
{
    std::ifstream file(path == "-" ? "/dev/stdin" : path, std::ios::binary);
    std::string bytes;
    for (std::array<char, 1 << 16> piece; file && bytes.size() <= largest_flowgraph;)
        bytes.append(piece.data(), file.read(piece.data(), piece.size()).gcount());
    if (bytes.size() > largest_flowgraph || bytes.find('\0') != std::string::npos)
        refuse(path, ": it is not a Companion flowgraph, which is text in UTF-8");
    if (!file.eof())
        detail::fail_on(path);
    return bytes;
}

YAML::Node blocks_of(const std::string& path, const std::string& bytes)
{
    const size_t first = bytes.find_first_not_of(text(byte_order_mark, " \t\r\n"));
    if (first != std::string::npos && bytes[first] == '<' &&
        detail::contains(bytes, "<flow_graph"))
        refuse(path, ": it is in the old XML format. Open it in Companion and save it "
                     "first, which converts it.");
    try {
        const YAML::Node graph = YAML::Load(bytes);
        if (graph.IsMap() && graph["blocks"] && graph["blocks"].IsSequence())
            return graph["blocks"];
    } catch (const YAML::Exception& error) {
        refuse(path, ": it is not a Companion flowgraph: in line ", error.mark.line + 1,
               ", ", error.msg);
    }
    refuse(path, ": it is not a Companion flowgraph: it has no list of blocks");
}

//! Empty if there is none.
std::string word_at(const YAML::Node& map, const char* key)
{
    return map && map.IsMap() && map[key] && map[key].IsScalar() ? map[key].Scalar() : "";
}

//! Whether a user might have expected a block of this id to be changed.
bool looks_like_a_filter(const std::string& id)
{
    return !detail::starts_with(id, "variable") &&
           (detail::contains(id, "filter") || detail::contains(id, "resampler") ||
            detail::starts_with(id, "pfb_"));
}

//! Why a block must stay as it is; empty if it need not.
std::string reason_to_leave(const YAML::Node& block, const YAML::Node& twins)
{
    const std::string id = word_at(block, "id"),
                      type = word_at(block["parameters"], "type");
    if (detail::starts_with(id, twin_prefix))
        return "it is one of ours already";
    if (!twins[id])
        return "it has no twin";
    const auto types = twins[id]["types"].as<std::vector<std::string>>();
    if (!type.empty() && std::find(types.begin(), types.end(), type) == types.end())
        return "its twin lacks the type " + type;
    return "";
}

//! Where a value's letters start, after any quote or anchor.
size_t place_of(const YAML::Node& value, const std::string& bytes)
{
    const size_t unread =
        detail::starts_with(bytes, byte_order_mark) ? byte_order_mark.size() : 0;
    return bytes.find(value.Scalar(), unread + static_cast<size_t>(value.Mark().pos));
}

void change_blocks(const command_line& line)
{
    const std::string &in = line.operand(0), &out = line.operand(1),
                      before = read_flowgraph(in);
    const YAML::Node twins = YAML::Load(twins_table)["blocks"];
    std::set<size_t, std::greater<>> places; // two blocks may share an id by an alias
    std::string changed, left;
    size_t count = 0;
    for (const YAML::Node& block : blocks_of(in, before)) {
        const std::string id = word_at(block, "id"), name = word_at(block, "name");
        if (!looks_like_a_filter(id))
            continue;
        if (const std::string reason = reason_to_leave(block, twins); !reason.empty()) {
            left += text("left ", name, " (", id, "): ", reason, "\n");
            continue;
        }
        const size_t place = place_of(block["id"], before);
        if (place == std::string::npos)
            refuse(in, ": the id of ", name,
                   " is not written plainly. Save the flowgraph from Companion first.");
        places.insert(place);
        changed += text("changed ", name, " (", id, ") to ", twin_prefix, id, "\n");
        ++count;
    }

    std::string after = before;
    for (const size_t place : places)
        after.insert(place, twin_prefix);
    detail::refuse_overwriting(out, { in });
    const interruption deferred;
    detail::output_file file(out);
    file.write(after);
    file.commit();
    (out == "-" ? std::cerr : std::cout)
        << changed << left << count << (count == 1 ? " block" : " blocks")
        << " changed\n";
}

} // namespace

void migrate(const arguments& given)
{
    command_line line("migrate IN OUT\nCopies a Companion flowgraph, with our twins in "
                      "place of its stock filters. All else\nstays byte for byte. It "
                      "lists what it changed and what it left.",
                      "  gr_fde migrate receiver.grc faster.grc\n");
    if (line.parse(given, { "IN", "OUT" }))
        change_blocks(line);
}

} // namespace gr::fde::cli
