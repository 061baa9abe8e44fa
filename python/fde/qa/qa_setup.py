# SPDX-License-Identifier: GPL-3.0-or-later
"""What the scripts install, on imitations of systems; and an install of a part of a build."""

import shutil
import subprocess

from support import ROOT, Case

TOOLS = "bash cat dirname env grep mkdir readlink rm sed tee".split()


class Packages(Case):
    def setUp(self):
        self.folder = self.scratch()
        self.path = [self.folder / "usr" / "bin"]
        self.path[0].mkdir(parents=True)
        for tool in TOOLS:
            (self.path[0] / tool).symlink_to(shutil.which(tool))
        self.program("id", "echo 0")

    def program(self, name, script, prefix="usr"):
        path = self.folder / prefix / "bin" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
        self.path.insert(0, path.parent)

    def apt(self, offered, installed=()):
        cases = "".join(f"{name}) v={version};; " for name, version in offered.items())
        self.program("apt-cache", f'case $2 in {cases}*) v="(none)";; esac; echo " Candidate: $v"')
        self.program("apt-get", f'[ "$1" = update ] || echo "$@" >>"{self.folder}/installed"')
        listed = "".join(f"echo installed {name}; " for name in installed)
        self.program("dpkg-query", f'[ "$1" != -L ] || echo "{self.folder}/usr/bin/'
                                   f'gnuradio-config-info"; {listed}')

    def gnuradio(self, version, prefix):
        self.program("gnuradio-config-info", f"echo {version}", prefix)

    def need(self, packages, status=0):
        """What was installed, and what is said if the build then fails."""
        script = 'set -euo pipefail; source "$0"; build=$1; shift; need "$@"; advise'
        done = subprocess.run(
            [shutil.which("bash"), "-c", script, ROOT / "scripts" / "common.sh", self.folder,
             *packages.split()], env={"PATH": ":".join(map(str, self.path))}, capture_output=True,
            text=True)
        self.assertEqual(done.returncode, status, done.stderr)
        record = self.folder / "installed"
        given = record.read_text().split("recommends")[1].split() if record.exists() else []
        return given, done.stderr

    def test_apt_is_asked_for_the_name(self):
        self.apt({"gnuradio": "1:3.10.9.2-1ubuntu2", "new": "2", "b": "1"}, installed=["old-b"])
        self.assertEqual(self.need("gnuradio old|new b|old-b")[0], ["gnuradio", "new"])

    def test_nothing_is_installed_when_all_is_there(self):
        self.apt({}, installed=["gnuradio", "cmake"])
        self.gnuradio("3.10.12.0", "usr")
        self.assertEqual(self.need("gnuradio cmake"), ([], ""))

    def test_a_package_that_apt_lacks_is_named(self):
        self.apt({"cmake": "3"})
        installed, said = self.need("cmake libhwy-dev", status=1)
        self.assertEqual(installed, [])
        self.assertIn("apt has no package libhwy-dev", said)

    def test_an_old_gnu_radio_is_refused(self):
        self.apt({"gnuradio": "3.8.2.0-14", "cmake": "3"})
        for prefix, found in [(None, "apt has GNU Radio 3.8.2"), ("usr", "v3.9.1 from apt"),
                              ("opt", "opt, which did not come from apt")]:
            if prefix:
                self.gnuradio("v3.9.1", prefix)
            installed, said = self.need("cmake gnuradio", status=1)
            self.assertEqual(installed, [])
            self.assertRegex(said, f"{found}.*needs 3.10")

    def test_one_from_source_gets_no_second_copy(self):
        self.apt({name: "3.10.5" for name in ("gnuradio", "gnuradio-dev", "gr-iqbal", "cmake")})
        self.gnuradio("v3.10.11.0-4-g1234abcd", "opt")
        installed, said = self.need("gnuradio gnuradio-dev gr-iqbal cmake")
        self.assertEqual(installed, ["cmake"])
        self.assertIn("3.10.11.0-4-g1234abcd in", said)

    def test_one_from_conda_gets_nothing_from_apt(self):
        self.apt({"gnuradio": "3.10.5", "cmake": "3"})
        self.gnuradio("3.10.12.0", "radio conda")
        (self.folder / "radio conda" / "conda-meta").mkdir()
        installed, said = self.need("gnuradio cmake")
        self.assertEqual(installed, [])
        self.assertRegex(said, "(?s)3.10.12.0 from conda.*conda install")

    def test_without_apt_or_sudo_the_packages_are_listed(self):
        self.assertIn("Debian calls: cmake a\n", self.need("cmake a|b")[1])
        self.apt({"cmake": "3"})
        self.program("id", "echo 1000")
        installed, said = self.need("cmake", status=1)
        self.assertEqual(installed, [])
        self.assertIn("apt-get install cmake", said)


class Install(Case):
    def test_a_part_of_a_build_is_refused_before_anything_is_copied(self):
        build, prefix = self.scratch() / "a build", self.scratch() / "prefix"
        subprocess.run(["cmake", "-S", ROOT, "-B", build, "-DFDE_TESTS=OFF"], check=True,
                       capture_output=True)
        done = subprocess.run(["cmake", "--install", build, "--prefix", prefix],
                              capture_output=True, text=True)
        self.assertEqual(done.returncode, 1)
        self.assertIn(f'cmake --build "{build}"', done.stderr)
        self.assertFalse(prefix.exists())
