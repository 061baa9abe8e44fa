# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# Builds, and shows how far it has come. Sourced by the other scripts; writes only to stderr.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build

# shellcheck source=scripts/packages.sh
source "$root/scripts/packages.sh"

say() { echo "gr-fde: $*" >&2; }

# progress TITLE: reads what apt, ninja or make prints, and says how far it has come. A
# terminal gets one line that changes, and anything else a line for each quarter.
progress() {
    local line percent shown=-1
    while IFS= read -r line; do
        if [[ $line =~ ^\[([0-9]+)/([0-9]+)\]\ (Building|Linking) ]]; then
            percent=$((100 * BASH_REMATCH[1] / BASH_REMATCH[2]))
        elif [[ $line =~ ^\[\ *([0-9]+)%\]\ (Building|Linking) ]]; then
            percent=${BASH_REMATCH[1]}
        elif [[ $1 = installing && $line =~ ^dlstatus:[0-9]+:([0-9]+) ]]; then
            percent=$((BASH_REMATCH[1] / 4))
        elif [[ $line =~ ^pmstatus:.*:([0-9]+)[.,][0-9]+: ]]; then
            percent=$((25 + BASH_REMATCH[1] * 3 / 4))
        else
            continue
        fi
        if [ -t 2 ]; then
            printf '\rgr-fde: %s, %d%%' "$1" "$percent" >&2
        elif ((shown < 0 || percent / 25 > shown / 25)); then
            say "$1, $percent%"
        fi
        shown=$percent
    done
    if [ -t 2 ] && ((shown >= 0)); then
        printf '\r\033[K' >&2
    fi
}

# step TITLE COMMAND...: keeps the command's output in a log, and shows that if it fails.
step() {
    local title=$1 log=$build/logs/${1// /-}.log
    shift
    mkdir -p "$build/logs"
    if ! "$@" </dev/null 2>&1 | tee "$log" | progress "$title"; then
        grep -vE '^(dl|pm)status:' "$log" >&2
        say "failed: $*"
        say "the lines above are also in $log"
        advise
        return 1
    fi
}

logged() { step running "$@"; }

# jobs_that_fit: one for each core, unless memory is short, as on a Raspberry Pi.
jobs_that_fit() {
    local kb_for_a_job=1000000 # the largest of the joined sources takes about so much
    awk -v cores="$(nproc)" -v each=$kb_for_a_job '
        $1 == "MemAvailable:" && $2 < cores * each { cores = $2 < each ? 1 : int($2 / each) }
        END { print cores }' /proc/meminfo
}

# make_target 'TARGET...' [CMAKE_OPTION...]: builds in $build, one caller at a time.
make_target() {
    local targets first=()
    read -ra targets <<<"$1"
    shift
    mkdir -p "$build"
    (
        flock 9
        if [ ! -e "$build/configured" ] || [ $# -gt 0 ]; then
            say "building in $build; the first time takes a minute or two"
            if [ ! -e "$build/CMakeCache.txt" ]; then
                first=(-DCMAKE_UNITY_BUILD=ON)
                command -v ninja >/dev/null && first+=(-G Ninja)
                [ -z "$gnuradio_prefix" ] || first+=(-DCMAKE_PREFIX_PATH="$gnuradio_prefix")
            fi
            step configuring cmake -S "$root" -B "$build" "${first[@]}" "$@" || exit
            touch "$build/configured"
        fi
        NINJA_STATUS='[%f/%t] ' step compiling \
            cmake --build "$build" --target "${targets[@]}" --parallel "$(jobs_that_fit)"
    ) 9>"$build/lock"
}

# find_test_data: sets FDE_TEST_DATA to the real recordings beside the checkout, unless it is set.
find_test_data() {
    if [ -z "${FDE_TEST_DATA:-}" ] && [ -d "$root/../shared/data" ]; then
        FDE_TEST_DATA=$(cd "$root/../shared/data" && pwd)
        export FDE_TEST_DATA
    fi
    [ -n "${FDE_TEST_DATA:-}" ] || say "FDE_TEST_DATA is not set: tests on real recordings are skipped"
}
