// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/worker_pool.h"

#include <boost/asio/post.hpp>
#include <boost/asio/thread_pool.hpp>
#include <condition_variable>
#include <vector>

namespace gr::fde::detail {
namespace {

struct alignas(64) slot {
    char bytes[256];
};

//! Gives Asio the memory for one posted job at a time.
template <class Item>
struct slot_allocator {
    using value_type = Item;

    explicit slot_allocator(slot* memory) : memory(memory) {}

    template <class Other>
    slot_allocator(const slot_allocator<Other>& other) : memory(other.memory)
    {
    }

    Item* allocate(size_t)
    {
        static_assert(sizeof(Item) <= sizeof(slot));
        return reinterpret_cast<Item*>(memory);
    }

    void deallocate(Item*, size_t) {}
    bool operator==(const slot_allocator& other) const { return memory == other.memory; }
    bool operator!=(const slot_allocator& other) const { return memory != other.memory; }

    slot* memory;
};

template <class Work>
struct job {
    using allocator_type = slot_allocator<char>;
    allocator_type get_allocator() const { return allocator_type(memory); }
    void operator()() const { work(); }

    slot* memory;
    Work work;
};

template <class Work>
job(slot*, Work) -> job<Work>;

} // namespace

struct worker_pool::state {
    explicit state(size_t threads) : slots(threads), helpers(threads - 1) {}

    std::vector<slot> slots;
    std::mutex mutex;
    std::condition_variable finished;
    size_t busy = 0;
    boost::asio::thread_pool
        helpers; //!< last, so that they have ended before the rest goes
};

std::shared_ptr<worker_pool> worker_pool::make(size_t threads)
{
    return threads > 1 ? std::make_shared<worker_pool>(threads) : nullptr;
}

worker_pool::worker_pool(size_t threads)
    : d_size(threads), d_state(std::make_unique<state>(threads))
{
}

worker_pool::~worker_pool() = default;

void worker_pool::run(size_t count, const void* task, void (*call)(const void*, size_t))
{
    state& s = *d_state;
    s.busy = count - 1;
    for (size_t i = 1; i < count; ++i)
        boost::asio::post(s.helpers, job{ &s.slots[i], [&s, task, call, i] {
                                             call(task, i);
                                             const std::lock_guard lock(s.mutex);
                                             if (--s.busy == 0)
                                                 s.finished.notify_one();
                                         } });
    call(task, 0);
    std::unique_lock lock(s.mutex);
    s.finished.wait(lock, [&s] { return s.busy == 0; });
}

} // namespace gr::fde::detail
