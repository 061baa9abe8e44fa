// SPDX-License-Identifier: GPL-3.0-or-later
#include "command.h"
#include "support/numbers.h"
#include "support/output_file.h"
#include "support/strings.h"
#include <deque>
#include <gnuradio/fde/pair_filter.h>
#include <gnuradio/fde/recording.h>
#include <iomanip>
#include <numeric>

namespace gr::fde::cli {
namespace {

using order_t = std::vector<int>;

order_t parse_order(std::string list)
{
    for (const char mark : { ',', '[', ']' })
        std::replace(list.begin(), list.end(), mark, ' ');
    std::istringstream in(list);
    order_t order{ std::istream_iterator<int>(in), {} };
    if (!in.eof())
        throw usage_error("--check takes whole numbers, as in 3,5,1,7,0,2,6,4");
    return order;
}

order_t plain_order(int sets)
{
    order_t order{ 0 };
    for (int set = 1; set < sets / 2; ++set)
        order.insert(order.end(), { set, sets - set });
    order.push_back(sets / 2);
    return order;
}

void print_order(const char* name, const order_t& order, int bits, bool whole = true)
{
    std::cout << std::left << std::setw(10) << name << std::right << std::setw(8)
              << toggle_count(order, bits) << " toggles:";
    const size_t shown = whole || order.size() <= 32 ? order.size() : 7;
    for (size_t cycle = 0; cycle < shown; ++cycle)
        std::cout << ' ' << order[cycle];
    std::cout << (shown < order.size() ? " ...\n" : "\n");
}

void print_census(int bits)
{
    order_t order{ 0, 1, 2, 3, 4, 5, 6, 7 }, counts;
    do {
        if (is_pair_adjacent(order))
            counts.push_back(toggle_count(order, bits));
    } while (std::next_permutation(order.begin(), order.end()));
    const auto [least, most] = std::minmax_element(counts.begin(), counts.end());
    std::cout << counts.size() << " orders are pair-adjacent, with " << *least << " to "
              << *most << " toggles.";
    if (toggle_count(reference_order(), bits) > *least)
        std::cout << " The reference is not the best.";
    std::cout << '\n';
}

void print_cycles(const order_t& order)
{
    std::cout << "\ncycle    set  bins\n";
    for (size_t cycle = 0; cycle < order.size(); ++cycle) {
        std::cout << std::setw(5) << cycle << std::setw(7) << order[cycle] << ' ';
        for (size_t i = 0; i < 8; ++i)
            std::cout << ' ' << order[cycle] + order.size() * i;
        std::cout << '\n';
    }
}

//! A line a cycle, as Verilog's $readmemh reads it.
std::string twiddle_table(const order_t& order, int bits)
{
    std::ostringstream out;
    out << std::hex << std::setfill('0');
    size_t count = 0;
    for (const auto& words : twiddle_words(order, bits))
        for (const int32_t word : words)
            out << std::setw((bits + 3) / 4)
                << (static_cast<uint32_t>(word) & ~0U >> (32 - bits))
                << (++count % 16 == 0 ? '\n' : ' ');
    return out.str();
}

std::string trace_table(const command_line& line, const order_t& order, int bits)
{
    if (order.size() != 8)
        throw usage_error("--trace is for a size of 64");
    std::vector<gr_complex> x(64);
    std::iota(x.begin(), x.end(), 0.0f);
    if (line.has("input")) {
        recording_reader in(line.get("input"));
        for (const char* name : { "trace", "twiddles" }) // SigMF has two files
            if (line.has(name))
                detail::check_output(line.get(name), in.info().files);
        x.resize(in.read(x.data(), x.size()));
    }
    const auto stages = trace_pipeline(x, order);
    const auto words = twiddle_words(order, bits);
    std::string out = "stage,cycle,lane,real,imaginary,twiddle_real,twiddle_imaginary\n";
    for (size_t stage = 0; stage < stages.size(); ++stage)
        for (size_t i = 0; i < 64; ++i)
            out += text(stage + 1, ',', i / 8, ',', i % 8, ',', stages[stage][i].real(),
                        ',', stages[stage][i].imag(), ',',
                        stage == 3 ? text(words[i][0], ',', words[i][1]) : ",", '\n');
    return out;
}

//! Refuses --trace and --twiddles before either is written.
void check_outputs(const command_line& line)
{
    const arguments inputs =
        line.has("input") ? arguments{ line.get("input") } : arguments{};
    for (const char* name : { "trace", "twiddles" })
        if (line.has(name))
            detail::check_output(line.get(name), inputs);
    if (line.has("trace") && line.has("twiddles") && line.get("trace") != "-" &&
        detail::is_same_output(line.get("trace"), line.get("twiddles")))
        throw usage_error("--trace and --twiddles name the same file");
}

//! Both are written before either replaces an older file.
void save_tables(const command_line& line, const order_t& order, int bits)
{
    std::deque<detail::output_file> files;
    if (line.has("trace"))
        files.emplace_back(line.get("trace")).write(trace_table(line, order, bits));
    if (line.has("twiddles"))
        files.emplace_back(line.get("twiddles")).write(twiddle_table(order, bits));
    for (detail::output_file& file : files)
        file.commit();
}

} // namespace

void order(const arguments& given)
{
    command_line line(
        "order [OPTION...]\nFinds the pair-adjacent FFT order whose twiddle words toggle "
        "least: exactly up to a\nsize of 256, and by a heuristic above that.",
        "  gr_fde order --size 64 --bits 12 --twiddles rom.hex --trace trace.csv\n"
        "  gr_fde order --check 0,7,2,5,3,4,1,6\n");
    line.option<int>("size,n", "N", "a power of two from 64 to 65536 (64)");
    line.option<int>("bits,b", "BITS", "the word length, from 4 to 32 (16)");
    line.option<std::string>("check", "ORDER",
                             "use this order; fail if it is not pair-adjacent");
    line.option<std::string>("twiddles", "FILE", "write the twiddle table as hex");
    line.option<std::string>("trace", "FILE",
                             "write each stage's output in each cycle as CSV");
    line.option<std::string>(
        "input", "FILE",
        "a recording whose first 64 samples to trace (the ramp 0 to 63)");
    if (!line.parse(given))
        return;

    check_outputs(line);
    const int bits = line.get("bits", 16);
    const order_t checked = parse_order(line.word("check"));
    const bool adjacent = !line.has("check") || is_pair_adjacent(checked);
    const int size =
        line.get("size", checked.empty() ? 64 : 8 * static_cast<int>(checked.size()));
    const order_t best = low_toggle_order(size, bits);
    const order_t& chosen = checked.empty() ? best : checked;
    if (chosen.size() != best.size())
        refuse("the order has ", chosen.size(), " sets, but a size of ", size, " needs ",
               best.size());
    save_tables(line, chosen, bits);

    if (&report_beside({ line.word("trace"), line.word("twiddles") }) == &std::cout) {
        std::cout << size << " points, " << bits << "-bit words, "
                  << (size <= 256 ? "exact" : "heuristic") << " search\n";
        if (line.has("check"))
            print_order("given", checked, bits);
        print_order("best", best, bits);
        print_order("plain", plain_order(size / 8), bits, false);
        if (size == 64) {
            print_order("reference", reference_order(), bits);
            print_census(bits);
        }
        if (line.has("check") && adjacent)
            std::cout << "The given order is pair-adjacent.\n";
        print_cycles(chosen);
    }
    if (!adjacent) // the filter's refusal names the sets that are apart
        pair_filter::make({ 1 }, { 1 }, { 1 }, checked);
}

} // namespace gr::fde::cli
