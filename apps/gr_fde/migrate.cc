// SPDX-License-Identifier: GPL-3.0-or-later
#include "command.h"
#include "support/output_file.h"
#include "support/strings.h"
#include "twins.h"
#include <fstream>
#include <map>
#include <set>
#include <yaml-cpp/yaml.h>

namespace gr::fde::cli {
namespace {

constexpr std::string_view twin_prefix = "fde_", byte_order_mark = "\xef\xbb\xbf";

constexpr const char* save_it_first = "; save the flowgraph from Companion first";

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

bool is_among(const YAML::Node& list, const std::string& id)
{
    const auto ids = list.as<std::vector<std::string>>();
    return std::find(ids.begin(), ids.end(), id) != ids.end();
}

//! Whether a user might have expected a block of this id to be changed.
bool looks_like_a_filter(const std::string& id)
{
    return !detail::starts_with(id, "variable") &&
           (detail::contains(id, "filter") || detail::contains(id, "resampler") ||
            detail::starts_with(id, "pfb_"));
}

//! Where a node's text starts: at its anchor, if it has one or is an alias.
size_t place_of(const YAML::Node& node, const std::string& bytes)
{
    const size_t unread =
        detail::starts_with(bytes, byte_order_mark) ? byte_order_mark.size() : 0;
    return std::min(unread + static_cast<size_t>(node.Mark().pos), bytes.size());
}

//! Whether its id may be another block's too, or its id or type another's.
bool shares_text(const YAML::Node& block, const std::string& bytes)
{
    const YAML::Node parameters = block["parameters"];
    return bytes[place_of(block, bytes)] == '&' ||
           bytes[place_of(block["id"], bytes)] == '&' ||
           (word_at(parameters, "type").empty() &&
            (block["<<"] || (parameters && parameters.IsMap() && parameters["<<"])));
}

//! Why a block must stay as it is; empty if it need not.
std::string reason_to_leave(const YAML::Node& block,
                            const YAML::Node& table,
                            const std::string& bytes)
{
    const std::string id = word_at(block, "id"),
                      type = word_at(block["parameters"], "type");
    if (detail::starts_with(id, twin_prefix))
        return "it is one of ours already";
    const YAML::Node twin = table["blocks"][id];
    if (!twin && !is_among(table["others"], id))
        return "it has no twin";
    if (twin && !type.empty() && !is_among(twin["types"], type))
        return "its twin lacks the type " + type;
    if (shares_text(block, bytes))
        return text("it has a YAML anchor or alias", save_it_first);
    return "";
}

//! The text with the prefix before the ids of these blocks. It is parsed again, and is
//! given only if those ids are all that has changed.
std::optional<std::string> with_twins(const std::string& before,
                                      const std::vector<size_t>& chosen)
{
    YAML::Node expected = YAML::Load(before);
    std::set<size_t, std::greater<>> places;
    for (const size_t index : chosen) {
        YAML::Node id = expected["blocks"][index]["id"];
        places.insert(
            std::min(before.find(id.Scalar(), place_of(id, before)), before.size()));
        id = text(twin_prefix, id.Scalar());
    }
    std::string after = before;
    for (const size_t place : places)
        after.insert(place, twin_prefix);
    try {
        if (YAML::Dump(YAML::Load(after)) == YAML::Dump(expected))
            return after;
    } catch (const YAML::Exception&) {
        return std::nullopt;
    }
    return std::nullopt;
}

//! Lines about the hierarchical blocks whose filters no twin can reach.
std::string holders_in(const YAML::Node& blocks, const YAML::Node& holders)
{
    std::string lines;
    bool are_replaced = false;
    for (const YAML::Node& block : blocks) {
        const std::string id = word_at(block, "id");
        if (is_among(holders, id))
            lines += text("left ", word_at(block, "name"), " (", id,
                          "): it has filters inside it\n");
        const std::string state = block.IsMap() ? word_at(block["states"], "state") : "";
        are_replaced |= id == "fde_replace_stock_filters" && state != "disabled";
    }
    if (lines.empty() || are_replaced)
        return "";
    return lines +
           "To replace those, add the block \"FDE Replace Stock Filters\", or start "
           "the flowgraph's script with gr_fde run.\n";
}

void change_blocks(const command_line& line)
{
    const std::string &in = line.operand(0), &out = line.operand(1);
    detail::check_output(out, { in });
    const std::string before = read_flowgraph(in);
    const YAML::Node table = YAML::Load(twins_table);
    const YAML::Node blocks = blocks_of(in, before);
    std::map<size_t, std::string> reasons; // for each filter, by its place in the list
    const auto chosen = [&] {
        std::vector<size_t> indices;
        for (const auto& [index, reason] : reasons)
            if (reason.empty())
                indices.push_back(index);
        return indices;
    };
    for (size_t i = 0; i < blocks.size(); ++i)
        if (const std::string id = word_at(blocks[i], "id");
            looks_like_a_filter(id) || is_among(table["others"], id))
            reasons[i] = reason_to_leave(blocks[i], table, before);
    if (!with_twins(before, chosen())) {
        for (const size_t index : chosen())
            if (!with_twins(before, { index }))
                reasons[index] = text("its id is not written plainly", save_it_first);
    }
    const std::optional<std::string> after = with_twins(before, chosen());
    if (!after)
        refuse(in, ": its ids are not written plainly", save_it_first);

    std::string changed, left;
    for (const auto& [index, reason] : reasons) {
        const std::string id = word_at(blocks[index], "id"),
                          name = word_at(blocks[index], "name");
        if (reason.empty())
            changed += text("changed ", name, " (", id, ") to ", twin_prefix, id, "\n");
        else
            left += text("left ", name, " (", id, "): ", reason, "\n");
    }
    const size_t count = chosen().size();
    detail::output_file file(out);
    file.write(*after);
    file.commit();
    report_beside({ out }) << changed << left << holders_in(blocks, table["holders"])
                           << count << (count == 1 ? " block" : " blocks")
                           << " changed\n";
}

} // namespace

void migrate(const arguments& given)
{
    command_line line("migrate IN OUT\nCopies a Companion flowgraph, with our twins in "
                      "place of its stock filters and OFDM\nreceivers. All else stays "
                      "byte for byte. It "
                      "lists what it changed and what it left.",
                      "  gr_fde migrate receiver.grc faster.grc\n");
    if (line.parse(given, { "IN", "OUT" }))
        change_blocks(line);
}

} // namespace gr::fde::cli
