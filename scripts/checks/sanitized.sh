# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# Builds with clang's sanitizers. Sourced by the checks.

# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../common.sh"

# sanitized FOLDER TARGET FLAGS [CMAKE_OPTION...]: leaves $build at that folder.
sanitized() {
    need "${build_packages[@]}" "${test_packages[@]}" clang 'libclang-rt-dev|clang' llvm
    build=$root/build/$1
    make_target "$2" -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=None -DENABLE_PYTHON=OFF \
        -DCMAKE_CXX_FLAGS="-gline-tables-only -fno-omit-frame-pointer $3" "${@:4}"
}

asan_flags="-D_GLIBCXX_ASSERTIONS -fno-sanitize-recover=all -fsanitize=address,undefined"

# with_asan TARGET. The quick build is not optimised: it compiles faster than it runs slower.
with_asan() {
    local level=-O1
    [ -z "${FDE_QUICK:-}" ] || level=-O0
    sanitized "asan$level" "$1" "$level $asan_flags" -DFDE_FUZZER=ON
}

# unshuffled COMMAND...: clang 14's sanitizers fail under recent kernels' random addresses.
unshuffled() {
    if setarch -R true 2>/dev/null; then
        setarch -R "$@"
    else
        "$@"
    fi
}
