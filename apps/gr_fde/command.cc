// SPDX-License-Identifier: GPL-3.0-or-later
#include "command.h"

#include "support/output_file.h"
#include "support/strings.h"
#include <iomanip>

namespace gr::fde::cli {

command_line::command_line(std::string about, std::string examples)
    : d_about(std::move(about)), d_examples(std::move(examples)), d_options("Options", 88)
{
}

void command_line::text_options()
{
    option<std::string>("decimal", "MARK",
                        "'point' or 'comma', if a text file leaves it open");
    option<std::string>("columns", "LIST",
                        "a text file's real and imaginary columns, as in '2,3'; or one "
                        "column; or 'all' for every number");
}

void command_line::saving_options()
{
    option<std::string>("output,o", "FILE", "the coefficient file to write");
    option<std::string>("note", "TEXT", "a note to keep in it");
    d_saves = true;
}

bool command_line::parse(const arguments& given, const arguments& operands, bool or_more)
{
    flag("help,h", "show this help");
    try {
        // Abbreviations would stop working whenever an option is added.
        const auto parsed = po::command_line_parser(given)
                                .options(d_options)
                                .style(po::command_line_style::default_style &
                                       ~po::command_line_style::allow_guessing)
                                .run();
        po::store(parsed, d_given);
        d_operands = po::collect_unrecognized(parsed.options, po::include_positional);
    } catch (const po::error& error) {
        throw usage_error(error.what());
    }
    if (has("help")) {
        std::cout << "usage: gr_fde " << d_about << "\n\n"
                  << d_options << "\nExamples:\n"
                  << d_examples;
        return false;
    }
    if (d_operands.size() < operands.size())
        throw usage_error(operands[d_operands.size()] + " is missing");
    if (d_operands.size() > operands.size() && !or_more)
        throw usage_error("'" + d_operands[operands.size()] +
                          "' is one argument too many");
    if (d_saves)
        detail::check_output(get("output"));
    return true;
}

void command_line::save(const coefficients& c, std::optional<double> sample_rate) const
{
    c.save(get("output"), sample_rate, word("note"));
}

void warn(const std::string& message)
{
    std::cerr << "gr_fde: warning: " << message << '\n';
}

bool is_part_of(std::filesystem::path recording, const std::string& path)
{
    if (!detail::starts_with(detail::extension_of(recording), "sigmf-"))
        return detail::is_same_output(recording, path);
    return detail::is_same_output(recording.replace_extension("sigmf-meta"), path) ||
           detail::is_same_output(recording.replace_extension("sigmf-data"), path);
}

std::ostream& report_beside(const arguments& outputs)
{
    const auto is_taken = [](const std::string& output) {
        return detail::is_same_output(output, "-");
    };
    return std::any_of(outputs.begin(), outputs.end(), is_taken) ? std::cerr : std::cout;
}

std::string fixed(double value, int decimals)
{
    const double scale = std::pow(10, decimals);
    return text(std::fixed, std::setprecision(decimals),
                std::round(value * scale) / scale + 0.0);
}

std::string described(const iq_imbalance& found)
{
    return text("gain:         ", fixed(found.gain_db, 3),
                " dB\nphase:        ", fixed(found.phase_deg, 3),
                " degrees\nskew:         ", fixed(found.skew, 4), " samples\n");
}

std::vector<gr_complex> load_fir(const std::string& path, const text_hints& hints)
{
    const coefficients c = coefficients::load(path, hints);
    if (c.conjugate() != std::vector<gr_complex>(c.conjugate().size()))
        refuse(path, ": it has a conjugate branch, but plain taps are needed here");
    return c.direct();
}

} // namespace gr::fde::cli
