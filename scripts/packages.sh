# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# Finds GNU Radio, and installs what is missing with apt. A part of common.sh.

# A|B is a package that has gone by both names.
# VOLK is not listed: gnuradio-dev brings the one that it was built with.
# shellcheck disable=SC2034  # for the scripts that source this
{
    build_packages=(g++ cmake ninja-build make 'pkgconf|pkg-config' gnuradio gnuradio-dev
        libhwy-dev libboost-program-options-dev pybind11-dev python3-dev python3-numpy
        python3-matplotlib libeigen3-dev nlohmann-json3-dev 'libsndfile1-dev|libsndfile-dev'
        libogg-dev libarchive-dev libyaml-cpp-dev python3-yaml)
    bench_packages=(libfftw3-dev libliquid-dev libsoxr-dev gr-iqbal)
    companion_packages=(gir1.2-gtk-3.0 librsvg2-common)
    test_packages=(libcppunit-dev libfftw3-dev python3-scipy xvfb)
}
# Each of these would bring apt's GNU Radio with it.
with_gnuradio=(gnuradio gnuradio-dev gr-iqbal)
conda_packages=(cxx-compiler cmake ninja pkg-config libboost-devel pybind11 libhwy eigen
    nlohmann_json libsndfile libogg libarchive yaml-cpp matplotlib-base pyyaml)

gnuradio_from=   # apt, conda or source; empty if there is none yet
gnuradio_prefix= # unless it is apt's
advice=()        # what to say if a step fails

advise() {
    local line
    for line in "${advice[@]}"; do
        say "$line"
    done
}

has_apt() { command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; }

# is_usable VERSION: a version that is only a commit's name is left for CMake to judge.
is_usable() {
    [[ ! $1 =~ ^v?([0-9]+\.[0-9]+) || ${BASH_REMATCH[1]} = 3.10 ]]
}

# find_gnuradio: looks at the one that comes first on PATH, which the user's flowgraphs run on.
find_gnuradio() {
    local program version prefix found
    program=$(command -v gnuradio-config-info) || return 0
    program=$(readlink -f "$program")
    prefix=${program%/bin/*}
    version=$("$program" --version 2>/dev/null) || version="of unknown version"
    if [ -d "$prefix/conda-meta" ]; then
        gnuradio_from=conda gnuradio_prefix=$prefix
        found="GNU Radio $version from conda, in $prefix"
    elif ! has_apt; then
        gnuradio_prefix=$prefix
        found="GNU Radio $version in $prefix"
    elif grep -qxF "$program" <(dpkg-query -L gnuradio gnuradio-dev 2>/dev/null); then
        gnuradio_from=apt
        found="GNU Radio $version from apt"
    else
        gnuradio_from=source gnuradio_prefix=$prefix
        found="GNU Radio $version in $prefix, which did not come from apt"
    fi

    if ! is_usable "$version"; then
        say "found $found. gr-fde needs 3.10, so nothing was installed."
        say "$(how_to_get_gnuradio)"
        return 1
    fi
    case $gnuradio_from in
    conda) advice+=("found $found. apt's libraries do not go with it, so none were installed."
        "Run: conda install -c conda-forge ${conda_packages[*]}"
        "Then activate the environment anew, remove build/ and try again.") ;;
    source) advice+=("found $found. gr-fde is built against it, and apt's is not installed."
        "It needs its headers, and its Python module on PYTHONPATH.") ;;
    esac
}

how_to_get_gnuradio() {
    case $gnuradio_from in
    conda) echo "Run: conda install -c conda-forge 'gnuradio=3.10'" ;;
    source) echo "Build 3.10 in its place, or take it off PATH to use apt's." ;;
    *) echo "Upgrade the system, or get 3.10 from conda-forge; see docs/install.md." ;;
    esac
}

# offered NAME: the version that apt would install, without its epoch. It fails if there is none.
offered() {
    LC_ALL=C apt-cache policy "$1" | sed -n 's/^ *Candidate: \([0-9]*:\)\{0,1\}\([0-9].*\)/\2/p' |
        grep .
}

# find_missing PACKAGE...: fills `missing` with those that are not there, and are apt's to supply.
find_missing() {
    local package names installed
    read -ra names <<<"${*//|/ }"
    installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "${names[@]}" 2>/dev/null || true)
    for package in "$@"; do
        [[ $gnuradio_from != source || " ${with_gnuradio[*]} " != *" $package "* ]] || continue
        grep -qxF "installed ${package//|/$'\n'installed }" <<<"$installed" || missing+=("$package")
    done
}

# choose PACKAGE: adds to `chosen` the name under which apt has it.
choose() {
    local name version
    for name in ${1//|/ }; do
        version=$(offered "$name") || continue
        if [ "$name" = gnuradio ] && ! is_usable "$version"; then
            say "apt has GNU Radio $version. gr-fde needs 3.10, so nothing was installed."
            say "$(how_to_get_gnuradio)"
            return 1
        fi
        chosen+=("$name")
        return 0
    done
    say "apt has no package ${1//|/ or }, so nothing was installed."
    say "Check the network and apt's sources. On Ubuntu, run: sudo add-apt-repository universe"
    return 1
}

# need PACKAGE...: installs those that are missing. Without apt it only notes them, to be
# listed if the build fails.
need() {
    local package missing=() chosen=() as_root=()
    advice=()
    find_gnuradio || return
    [ "$gnuradio_from" != conda ] || return 0
    if ! has_apt; then
        advice+=("there is no apt here. The build needs what Debian calls: ${*%%|*}")
        return 0
    fi
    find_missing "$@"
    [ ${#missing[@]} -gt 0 ] || return 0

    say "to be installed: ${missing[*]%%|*}"
    if [ "$(id -u)" -ne 0 ]; then
        if ! command -v sudo >/dev/null; then
            say "there is no sudo here. As root, run: apt-get update && apt-get install ${missing[*]%%|*}"
            return 1
        fi
        as_root=(sudo)
        sudo true || return # so that it asks for the password in plain view
    fi
    step "reading the package lists" "${as_root[@]}" apt-get update ||
        say "going on with the old package lists"
    for package in "${missing[@]}"; do
        choose "$package" || return
    done
    step installing "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -o APT::Status-Fd=1 --no-install-recommends "${chosen[@]}" || return
    rm -f "${build:?}/configured" # optional libraries may have arrived
}
