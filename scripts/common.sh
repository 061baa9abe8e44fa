# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# Installs what is missing and builds. Sourced by the other scripts; writes only to stderr.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build

# shellcheck disable=SC2034  # for the scripts that source this
build_packages=(g++ cmake ninja-build make pkgconf gnuradio gnuradio-dev libvolk2-dev
    libhwy-dev libboost-program-options-dev pybind11-dev python3-dev python3-numpy
    python3-matplotlib libeigen3-dev nlohmann-json3-dev libsndfile1-dev libarchive-dev libfftw3-dev
    libliquid-dev gr-iqbal)

say() { echo "gr-fde: $*" >&2; }

is_debian_12() {
    grep -qsx 'VERSION_CODENAME=bookworm' /etc/os-release && command -v apt-get >/dev/null
}

# need PACKAGE...: installs those that are missing. On other systems it only notes them,
# to be listed if the build fails.
needed=()
need() {
    needed+=("$@")
    is_debian_12 || return 0
    local package installed missing=() as_root=()
    installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
    for package in "$@"; do
        grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0

    say "installing ${missing[*]}"
    if [ "$(id -u)" -ne 0 ]; then
        if ! command -v sudo >/dev/null; then
            say "there is no sudo here. As root, run: apt-get install ${missing[*]}"
            return 1
        fi
        as_root=(sudo)
    fi
    "${as_root[@]}" apt-get update -qq </dev/null >&2 || say "going on with the old package lists"
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" </dev/null >&2
    rm -f "$build/configured" # optional libraries may have arrived
}

# logged COMMAND...: shows the command's output only if it fails.
logged() {
    local output
    if ! output=$("$@" </dev/null 2>&1); then
        echo "$output" >&2
        say "failed: $*"
        is_debian_12 || say "the build needs what Debian calls: ${needed[*]}"
        return 1
    fi
}

# make_target TARGET [CMAKE_OPTION...]: builds in $build, one caller at a time.
make_target() {
    local target=$1 generator=()
    shift
    mkdir -p "$build"
    (
        flock 9
        if [ ! -e "$build/configured" ] || [ $# -gt 0 ]; then
            say "building in $build; the first time takes a few minutes"
            if [ ! -e "$build/CMakeCache.txt" ] && command -v ninja >/dev/null; then
                generator=(-G Ninja)
            fi
            logged cmake -S "$root" -B "$build" "${generator[@]}" "$@" || exit
            touch "$build/configured"
        fi
        logged cmake --build "$build" --target "$target" --parallel "$(nproc)"
    ) 9>"$build/lock"
}
