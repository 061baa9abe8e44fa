// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/common/number_table.h"
#include "io/recordings/samples.h"
#include "support/strings.h"

namespace gr::fde::detail {
namespace {

class csv_source : public sample_source
{
public:
    csv_source(input_file file, const text_hints& hints)
        : d_file(std::move(file)),
          d_lines(d_file, 0),
          d_table(d_lines,
                  { hints.decimal, hints.columns, [this](const std::string& warning) {
                       info.warnings.push_back(warning);
                   } })
    {
        info.format = "CSV";
        while (d_values.size() < 1000 && d_table.append_row(d_values)) {
        }
        if (!d_table.is_complex() && hints.columns.empty())
            d_file.reject(
                "it has only real values; a recording needs columns of I and Q");
    }

    size_t read_some(gr_complex* samples, size_t n) override
    {
        if (d_given == d_values.size()) {
            d_values.clear();
            d_given = 0;
            d_table.append_row(d_values);
        }
        n = std::min(n, d_values.size() - d_given);
        std::copy_n(d_values.data() + d_given, n, samples);
        d_given += n;
        return n;
    }

private:
    input_file d_file;
    line_reader d_lines;
    number_table d_table;
    vector_f d_values;
    size_t d_given = 0;
};

class csv_sink : public sample_sink
{
public:
    explicit csv_sink(const std::string& path) : d_file(path) {}

    void write(const gr_complex* samples, size_t n) override
    {
        std::string rows = std::exchange(d_header, "");
        for (size_t i = 0; i < n; ++i) {
            append_exactly(rows, samples[i].real());
            rows += ',';
            append_exactly(rows, samples[i].imag());
            rows += '\n';
        }
        d_file.write(rows);
    }

    void finish() override
    {
        d_file.write(d_header);
        d_file.commit();
    }

private:
    output_file d_file;
    std::string d_header = "I,Q\n"; //!< until it is written
};

} // namespace

source_ptr open_csv(input_file file, const text_hints& hints)
{
    return std::make_unique<csv_source>(std::move(file), hints);
}

sink_ptr create_csv(const std::string& path) { return std::make_unique<csv_sink>(path); }

} // namespace gr::fde::detail
