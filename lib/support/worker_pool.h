// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <memory>

namespace gr::fde::detail {

//! The calling thread and some helpers, which sleep when they have nothing to do.
class worker_pool
{
public:
    //! Waking a helper and waiting for it is not worth less work than this.
    static constexpr double least_cycles = 2e5;

    //! Null for one thread.
    static std::shared_ptr<worker_pool> make(size_t threads);

    explicit worker_pool(size_t threads);
    ~worker_pool();

    size_t size() const { return d_size; }

    /*!
     * Calls task(0) here and task(1) … task(count − 1) on helpers, and returns when all
     * have. It allocates nothing. It is for one caller at a time, and the task must not
     * throw.
     */
    template <class Task>
    void run(size_t count, const Task& task)
    {
        run(count, &task,
            [](const void* t, size_t i) { (*static_cast<const Task*>(t))(i); });
    }

private:
    void run(size_t count, const void* task, void (*call)(const void*, size_t));

    struct state;
    size_t d_size;
    std::unique_ptr<state> d_state;
};

} // namespace gr::fde::detail
