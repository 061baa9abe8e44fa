// SPDX-License-Identifier: GPL-3.0-or-later
#include "command.h"
#include "support/signals.h"
#include <map>

namespace {

using namespace gr::fde::cli;

constexpr const char* help = R"(usage: gr_fde COMMAND [ARGUMENT...]

Commands:
  apply      filter a recording
  estimate   find coefficients from a recording
  receive    turn a recording of a PSK or QAM signal into symbols
  cancel     remove the interference that a second antenna heard
  design     make coefficients: iq, dispersion or inverse
  info       describe a recording or a coefficient file
  run        run a Python program with our filters in place of the stock ones
  migrate    put our filters into a Companion flowgraph
  order      plan the FFT's output order for hardware

'gr_fde COMMAND --help' tells more, and 'gr_fde --version' shows the version.

Examples:
  gr_fde estimate capture.cs8 -o radio.json
  gr_fde apply capture.cs8 clean.cf32 --coefficients radio.json
  gr_fde_plot radio.json capture.cs8
)";

const std::map<std::string, void (*)(const arguments&)> commands{
    { "apply", apply },     { "estimate", estimate }, { "receive", receive },
    { "design", design },   { "info", info },         { "order", order },
    { "migrate", migrate }, { "cancel", cancel },     { "run", run },
};

} // namespace

int main(int argc, char** argv)
{
    gr::fde::detail::end_on_signals();
    const char* name = argc > 1 ? argv[1] : "";
    try {
        const auto command = commands.find(name);
        const arguments all(argv + 1, argv + argc);
        if (command != commands.end())
            command->second({ all.begin() + 1, all.end() });
        else if (all == arguments{ "--help" } || all == arguments{ "-h" })
            std::cout << help;
        else if (all == arguments{ "--version" })
            std::cout << "gr_fde " FDE_VERSION "\n";
        else
            throw usage_error(all.empty() ? "a command is missing"
                                          : text("there is no command '",
                                                 std::exchange(name, ""), "'"));
        if (!std::cout.flush())
            throw std::runtime_error("standard output could not be written");
        return 0;
    } catch (const usage_error& error) {
        std::cerr << "gr_fde: " << error.what() << "\nSee 'gr_fde " << name
                  << (*name ? " " : "") << "--help'.\n";
        return 2;
    } catch (const std::exception& error) {
        std::cerr << "gr_fde: " << error.what() << '\n';
        return 1;
    }
}
