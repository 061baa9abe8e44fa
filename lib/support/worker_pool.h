// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <memory>

namespace gr::fde::detail {

/*!
 * \brief The calling thread, and a claim on the helper threads that all filters share.
 *
 * There are as many helpers as the claims add up to, but no more than there are other
 * cores, unless one claim alone asks for more. They sleep when there is nothing to do.
 * The child of a fork() starts its own when it first needs them.
 */
class worker_pool
{
public:
    //! Waking a helper and waiting for it is not worth less work than this.
    static constexpr double least_cycles = 2e5;

    static constexpr size_t most_threads = 64;

    //! Null for one thread.
    static std::shared_ptr<worker_pool> make(size_t threads);

    explicit worker_pool(size_t threads);
    ~worker_pool();
    worker_pool(const worker_pool&) = delete;
    worker_pool& operator=(const worker_pool&) = delete;

    size_t size() const { return d_size; }

    /*!
     * Calls task(0) here, and task(1) … task(count − 1) on helpers, or here if those are
     * busy. It returns when all have, and allocates nothing. The task must not throw.
     */
    template <class Task>
    void run(size_t count, const Task& task)
    {
        run(count, &task,
            [](const void* t, size_t i) { (*static_cast<const Task*>(t))(i); });
    }

private:
    void run(size_t count, const void* task, void (*call)(const void*, size_t));

    size_t d_size;
};

} // namespace gr::fde::detail
