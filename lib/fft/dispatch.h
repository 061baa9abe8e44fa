// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The kernels keep vectors in arrays and structs, which scalable vectors do not allow.
// Include this header before any of Highway's.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

// Every 64-bit Arm has NEON. Asked at run time, Highway would also want AES, which a
// Raspberry Pi 4 lacks and nothing here uses.
#if defined(__aarch64__) && !defined(HWY_COMPILE_ONLY_SCALAR)
#define HWY_COMPILE_ONLY_STATIC
#endif

#include <cstddef>
#include <cstdint>

namespace gr::fde::detail {

//! The widest vectors that the kernels use, in floats.
constexpr size_t max_lanes = 16;

//! Highway's bit for the instruction set that new filters use.
int64_t current_target();

//! While it lives, this thread's current_target() is `target`, whatever is set meanwhile.
//! Tables that are used together must be made for one target.
class target_scope
{
public:
    explicit target_scope(int64_t target = current_target());
    ~target_scope();
    target_scope(const target_scope&) = delete;
    target_scope& operator=(const target_scope&) = delete;

private:
    int64_t d_outer;
};

//! The place of `target` in a table made by HWY_EXPORT.
size_t dispatch_index(int64_t target);

//! One target's entry in such a table. A build for a single target has no choice.
template <class Function, size_t Count>
Function for_target(Function const (&table)[Count], int64_t target)
{
    return table[Count == 1 ? 0 : dispatch_index(target)];
}

} // namespace gr::fde::detail
