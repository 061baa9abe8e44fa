// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <gnuradio/gr_complex.h>
#include <hwy/aligned_allocator.h>
#include <hwy/base.h>
#include <new>

namespace gr::fde::detail {

#if HWY_IS_ASAN || defined(__SANITIZE_ADDRESS__)
// Highway's blocks have up to a kilobyte to spare, in which the sanitizer sees no
// overrun.
constexpr std::align_val_t vector_alignment{ HWY_ALIGNMENT };

struct aligned_delete {
    void operator()(void* items) const { ::operator delete(items, vector_alignment); }
};

template <class Item>
using aligned_ptr = std::unique_ptr<Item[], aligned_delete>;

template <class Item>
aligned_ptr<Item> allocate_aligned(size_t size)
{
    return aligned_ptr<Item>(
        static_cast<Item*>(::operator new(size * sizeof(Item), vector_alignment)));
}
#else
template <class Item>
using aligned_ptr = hwy::AlignedFreeUniquePtr<Item[]>;

//! Aligned for the widest vectors, and not yet touched.
template <class Item>
aligned_ptr<Item> allocate_aligned(size_t size)
{
    aligned_ptr<Item> items = hwy::AllocateAligned<Item>(std::max<size_t>(size, 1));
    if (!items)
        throw std::bad_alloc();
    return items;
}
#endif

//! A zeroed array of fixed size, aligned for the widest vectors.
template <class Item>
class aligned
{
public:
    aligned() = default;

    explicit aligned(size_t size) : d_size(size), d_items(allocate_aligned<Item>(size))
    {
        clear();
    }

    void clear() { std::fill_n(data(), d_size, Item{}); }
    size_t size() const { return d_size; }
    Item* data() { return d_items.get(); }
    const Item* data() const { return d_items.get(); }
    Item& operator[](size_t i) { return d_items[i]; }
    const Item& operator[](size_t i) const { return d_items[i]; }

private:
    size_t d_size = 0;
    aligned_ptr<Item> d_items;
};

inline float* floats(gr_complex* x) { return reinterpret_cast<float*>(x); }
inline const float* floats(const gr_complex* x)
{
    return reinterpret_cast<const float*>(x);
}

} // namespace gr::fde::detail
