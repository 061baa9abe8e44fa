// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/errors.h"
#include <boost/program_options.hpp>
#include <filesystem>
#include <gnuradio/fde/iq_imbalance.h>
#include <iostream>

namespace gr::fde::cli {

namespace po = boost::program_options;
using arguments = std::vector<std::string>;
using detail::refuse;
using detail::text;

//! A mistake in the command line, rather than in a file.
struct usage_error : std::invalid_argument {
    using invalid_argument::invalid_argument;
};

void warn(const std::string& message);

//! Whether a recording would be written to `path`. SigMF takes two files.
bool is_part_of(std::filesystem::path recording, const std::string& path);

//! Standard output, unless one of these outputs has taken that.
std::ostream& report_beside(const arguments& outputs);

//! One command's options, and what was given for them.
class command_line
{
public:
    //! \param about usage and description, which --help shows before the options
    command_line(std::string about, std::string examples);

    void flag(const char* name, const char* help) { d_options.add_options()(name, help); }

    template <class Value>
    void option(const char* name, const char* value_name, const char* help)
    {
        d_options.add_options()(name, po::value<Value>()->value_name(value_name), help);
    }

    //! Adds --decimal and --columns.
    void text_options();

    //! Adds --output, which parse() then checks, and --note.
    void saving_options();

    /*!
     * Takes the options, and one argument for each name in `operands`. Returns false if
     * it has shown the help instead.
     *
     * \param or_more whether the last may come several times
     */
    bool
    parse(const arguments& given, const arguments& operands = {}, bool or_more = false);

    bool has(const char* name) const { return d_given.count(name) > 0; }
    const std::string& operand(size_t index) const { return d_operands.at(index); }
    const arguments& operands() const { return d_operands; }

    //! An option that must be there.
    template <class Value = std::string>
    Value get(const char* name) const
    {
        if (!has(name))
            throw usage_error(text("--", name, " is needed"));
        return d_given[name].as<Value>();
    }

    template <class Value>
    Value get(const char* name, Value otherwise) const
    {
        return has(name) ? get<Value>(name) : std::move(otherwise);
    }

    template <class Value>
    std::optional<Value> find(const char* name) const
    {
        return has(name) ? std::optional(get<Value>(name)) : std::nullopt;
    }

    std::string word(const char* name) const { return get<std::string>(name, ""); }
    text_hints hints() const { return { word("decimal"), word("columns"), warn }; }

    //! The same, unless --taps-decimal or --taps-columns say otherwise.
    text_hints tap_hints() const
    {
        return { get("taps-decimal", word("decimal")),
                 get("taps-columns", word("columns")), warn };
    }

    //! Saves `c` as --output and --note say.
    void save(const coefficients& c, std::optional<double> sample_rate) const;

    //! Where a report goes: standard output, unless an output has taken that.
    std::ostream& report() const
    {
        return report_beside({ word("output"), word("save-filters") });
    }

private:
    std::string d_about, d_examples;
    po::options_description d_options;
    po::variables_map d_given;
    arguments d_operands;
    bool d_saves = false;
};

//! `value` with so many decimals.
std::string fixed(double value, int decimals);

//! Lines with its gain, phase and skew.
std::string described(const iq_imbalance& found);

//! The taps in a file that must hold an ordinary FIR.
std::vector<gr_complex> load_fir(const std::string& path, const text_hints& hints);

void apply(const arguments&);
void cancel(const arguments&);
void receive(const arguments&);
void estimate(const arguments&);
void design(const arguments&);
void info(const arguments&);
void migrate(const arguments&);
void order(const arguments&);
void run(const arguments&);

} // namespace gr::fde::cli
