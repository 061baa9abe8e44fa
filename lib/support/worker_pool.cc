// SPDX-License-Identifier: GPL-3.0-or-later
// The usual pools have a fixed size, allocate for each job, and hang after a fork().

#include "support/worker_pool.h"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <pthread.h>
#include <set>
#include <system_error>
#include <thread>
#include <utility>

namespace gr::fde::detail {
namespace {

//! Polls for about as long as it would take to sleep and be woken.
template <class Condition>
void linger_until(Condition holds)
{
    const auto until = std::chrono::steady_clock::now() + std::chrono::microseconds(100);
    while (!holds() && std::chrono::steady_clock::now() < until)
        std::this_thread::yield();
}

//! One call of run(). It lives on the caller's stack.
struct shared_job {
    const void* task;
    void (*call)(const void*, size_t);
    size_t count;
    size_t started = 1;
    std::atomic<size_t> helping{ 0 };
    shared_job* next = nullptr;
};

class helpers
{
public:
    //! It is never destroyed, since its threads may outlive main().
    static helpers& instance()
    {
        static helpers* const only = new helpers;
        return *only;
    }

    void claim(size_t threads)
    {
        const std::lock_guard lock(d_mutex);
        d_claims.insert(threads - 1);
        d_claimed += threads - 1;
        resize();
    }

    void release(size_t threads)
    {
        const std::lock_guard lock(d_mutex);
        d_claims.erase(d_claims.find(threads - 1));
        d_claimed -= threads - 1;
        resize();
    }

    void run(shared_job& job)
    {
        std::unique_lock lock(d_mutex);
        if (std::exchange(d_forked, false))
            resize();
        job.next = d_open.exchange(&job);
        lock.unlock();
        for (size_t i = 1; i < job.count; ++i)
            d_posted.notify_one();

        job.call(job.task, 0);
        for (lock.lock(); job.started < job.count; lock.lock()) {
            const size_t part = start_part(job);
            lock.unlock();
            job.call(job.task, part);
        }
        lock.unlock();
        const auto done = [&] { return job.helping == 0; };
        linger_until(done);
        lock.lock();
        d_finished.wait(lock, done);
    }

private:
    helpers()
    {
        pthread_atfork([] { instance().d_mutex.lock(); },
                       [] { instance().d_mutex.unlock(); },
                       [] { instance().restart_in_child(); });
    }

    // Only the forking thread is left, and the others may have been waiting on these.
    void restart_in_child()
    {
        new (&d_posted) std::condition_variable;
        new (&d_finished) std::condition_variable;
        d_open = nullptr;
        d_running = 0;
        d_forked = true;
        d_mutex.unlock();
    }

    void resize()
    {
        d_wanted = d_claims.empty()
                       ? 0
                       : std::min(d_claimed, std::max(*d_claims.rbegin(), d_other_cores));
        if (d_running > d_wanted)
            d_posted.notify_all();
        try {
            for (; d_running < d_wanted; ++d_running)
                std::thread([this] { help(); }).detach();
        } catch (const std::system_error&) {
            d_wanted = d_running; // the system has no more, so callers do the rest
        }
    }

    //! A job leaves the list with its last part.
    size_t start_part(shared_job& job)
    {
        if (job.started + 1 == job.count) {
            if (d_open == &job)
                d_open = job.next;
            for (shared_job* other = d_open; other; other = other->next)
                if (other->next == &job)
                    other->next = job.next;
        }
        return job.started++;
    }

    void help()
    {
        for (;;) {
            std::unique_lock lock(d_mutex);
            d_posted.wait(lock, [this] { return d_open || d_running > d_wanted; });
            if (d_running > d_wanted) {
                --d_running;
                return;
            }
            shared_job& job = *d_open;
            const size_t part = start_part(job);
            ++job.helping;
            lock.unlock();
            job.call(job.task, part);
            lock.lock();
            const bool was_last = --job.helping == 0;
            lock.unlock();
            if (was_last)
                d_finished.notify_all();
            linger_until([this] { return d_open != nullptr; });
        }
    }

    const size_t d_other_cores = std::max(std::thread::hardware_concurrency(), 1U) - 1;
    std::mutex d_mutex;
    std::condition_variable d_posted, d_finished;
    //! The jobs with parts that nobody has started.
    std::atomic<shared_job*> d_open{ nullptr };
    std::multiset<size_t> d_claims;
    size_t d_claimed = 0, d_wanted = 0, d_running = 0;
    bool d_forked = false;
};

} // namespace

std::shared_ptr<worker_pool> worker_pool::make(size_t threads)
{
    return threads > 1 ? std::make_shared<worker_pool>(threads) : nullptr;
}

worker_pool::worker_pool(size_t threads) : d_size(threads)
{
    helpers::instance().claim(threads);
}

worker_pool::~worker_pool() { helpers::instance().release(d_size); }

void worker_pool::run(size_t count, const void* task, void (*call)(const void*, size_t))
{
    shared_job job{ task, call, count };
    if (count > 1)
        helpers::instance().run(job);
    else
        call(task, 0);
}

} // namespace gr::fde::detail
