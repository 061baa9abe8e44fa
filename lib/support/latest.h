// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <memory>
#include <mutex>

namespace gr::fde::detail {

//! A value that any thread may replace while another goes on using the one it took.
template <class Value>
class latest
{
public:
    explicit latest(Value first) { set(std::move(first)); }

    void set(Value value)
    {
        auto next = std::make_shared<const Value>(std::move(value));
        const std::lock_guard lock(d_mutex); // the old one is freed after unlocking
        d_value.swap(next);
    }

    std::shared_ptr<const Value> get() const
    {
        const std::lock_guard lock(d_mutex);
        return d_value;
    }

private:
    mutable std::mutex d_mutex;
    std::shared_ptr<const Value> d_value;
};

} // namespace gr::fde::detail
