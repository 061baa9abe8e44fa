// SPDX-License-Identifier: GPL-3.0-or-later
#include "command.h"
#include "installed.h"
#include "support/output_file.h"
#include <unistd.h>

namespace gr::fde::cli {
namespace {

//! Loads the module that was installed beside this program, and leaves no trace of that
//! in the script's search path.
constexpr const char* python_half = R"(import sys
sys.path[:] = [sys.argv[1], *filter(None, sys.path)]
from gnuradio.fde import _run
del sys.path[0]
_run.main(*sys.argv[2:]))";

//! Where the script's own arguments start.
arguments::const_iterator after_script(const arguments& given)
{
    for (auto word = given.begin(); word != given.end(); ++word) {
        if (*word == "--max-wait" && word + 1 != given.end())
            ++word;
        else if (*word == "--")
            return std::min(word + 1, given.end() - 1) + 1;
        else if (word->size() < 2 || word->front() != '-')
            return word + 1;
    }
    return given.end();
}

} // namespace

void run(const arguments& given)
{
    command_line line(
        "run [OPTION...] SCRIPT [ARGUMENT...]\n"
        "Runs a Python program with our filters in place of the stock ones, also inside\n"
        "hierarchical blocks. SCRIPT may be a program on the PATH. Filters that are made"
        "\nin C++ are not reached. At the end it says how many it replaced, and what it "
        "left.",
        "  gr_fde run receiver.py --frequency 100e6\n"
        "  gr_fde run --quiet gr_satellites PicSat --wavfile pass.wav\n");
    line.flag("quiet", "say nothing at the end");
    line.option<double>("max-wait", "SECONDS",
                        "how long each filter may gather input (0.01)");
    const auto rest = after_script(given);
    if (!line.parse({ given.begin(), rest }, { "SCRIPT" }))
        return;
    const auto wait = line.find<double>("max-wait");
    if (wait && !(*wait >= 0 && std::isfinite(*wait)))
        throw usage_error(
            text("--max-wait must be a finite number, at least 0, not ", *wait));
    if (installed::python.empty())
        refuse("this gr_fde was built without Python, so it cannot run a script");

    arguments words{ std::string(installed::python),
                     "-c",
                     python_half,
                     installed::beside_program(installed::python_modules),
                     line.has("quiet") ? "quiet" : "",
                     wait ? text(*wait) : "",
                     line.operand(0) };
    words.insert(words.end(), rest, given.end());
    std::vector<char*> pointers;
    for (std::string& word : words)
        pointers.push_back(word.data());
    pointers.push_back(nullptr);
    // In place of this process, so that its signals and its exit status are its own.
    execvp(pointers[0], pointers.data());
    detail::fail_on(words[0]);
}

} // namespace gr::fde::cli
