// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/signals.h"

#include <array>
#include <atomic>
#include <pthread.h>
#include <set>
#include <unistd.h>

namespace gr::fde::detail {
namespace {

constexpr std::array ending_signals{ SIGINT, SIGTERM, SIGHUP, SIGPIPE };

//! It is never destroyed, since a signal may come at the very end.
std::set<std::string>* temporaries = nullptr;

//! A handler may take no mutex. Whoever holds this has the signals blocked, so a handler
//! only ever waits for another thread.
std::atomic_flag temporaries_in_use = ATOMIC_FLAG_INIT;
thread_local bool is_deferring = false;

void take_temporaries()
{
    while (temporaries_in_use.test_and_set()) {
    }
}

sigset_t ending_set()
{
    sigset_t set;
    sigemptyset(&set);
    for (const int number : ending_signals)
        sigaddset(&set, number);
    return set;
}

void clean_up_and_end(int number)
{
    take_temporaries(); // for good, so that no other thread makes or commits one
    for (const std::string& path : *temporaries)
        unlink(path.c_str());
    for (const int other : ending_signals) // or a second would wait for this one for ever
        std::signal(other, other == number ? SIG_DFL : SIG_IGN);
    std::raise(number);
}

} // namespace

void end_on_signals()
{
    if (!temporaries)
        temporaries = new std::set<std::string>;
    std::signal(SIGXFSZ, SIG_IGN); // a limit on file sizes then fails as a full disk does
    for (const int number : ending_signals) {
        struct sigaction action = {};
        sigaction(number, nullptr, &action);
        if (action.sa_handler == SIG_IGN) // as under nohup
            continue;
        action = {};
        action.sa_handler = clean_up_and_end;
        action.sa_mask = ending_set();
        sigaction(number, &action, nullptr);
    }
}

signals_deferred::signals_deferred() : d_is_outermost(temporaries && !is_deferring)
{
    if (!d_is_outermost)
        return;
    const sigset_t set = ending_set();
    pthread_sigmask(SIG_BLOCK, &set, &d_before);
    take_temporaries();
    is_deferring = true;
}

signals_deferred::~signals_deferred()
{
    if (!d_is_outermost)
        return;
    is_deferring = false;
    temporaries_in_use.clear();
    pthread_sigmask(SIG_SETMASK, &d_before, nullptr);
}

void remove_on_signal(const std::string& path)
{
    if (temporaries)
        temporaries->insert(path);
}

void keep_on_signal(const std::string& path)
{
    if (temporaries)
        temporaries->erase(path);
}

} // namespace gr::fde::detail
