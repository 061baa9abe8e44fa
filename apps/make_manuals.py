# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes a man page and bash completion for each program, from its --help.

usage: make_manuals.py FOLDER VERSION GR_FDE GR_FDE_BENCH PLOT_OPTIONS_PY
"""

import os
import pathlib
import re
import subprocess
import sys
from dataclasses import dataclass

SUMMARIES = {"gr_fde": "filter, calibrate and demodulate radio recordings",
             "gr_fde_bench": "time gr-fde against the stock GNU Radio blocks",
             "gr_fde_plot": "draw filters, spectra and constellations"}

# Boost writes "-o [ --output ] FILE", and argparse "-o FILE, --output FILE".
OPTION = re.compile(r"(?:(-\w)(?: \[ |(?: [A-Z]+)?, ))?(--[\w-]+)(?: \])?(?: ([A-Z]+\b))? *(.*)")


@dataclass
class Help:
    """What one command says about itself."""
    words: list[str]  # that lead to it, after the program's name
    usage: str
    about: str
    lists: dict[str, list[str]]  # the entries under each heading

    def options(self) -> list["re.Match[str]"]:
        return [found for entry in self.lists.get("Options", [])
                if (found := OPTION.fullmatch(entry))]

    def names(self) -> list[str]:
        """Of its commands or its suites."""
        return [entry.split()[0] for heading, entries in self.lists.items()
                if heading.startswith(("Commands", "Suites")) for entry in entries]


def parsed(text: str) -> Help:
    usage, _, rest = re.sub(r"\n {3,}", " ", text).partition("\n")
    about, *parts = re.split(r"^(\w[^\n]*):\n(?=  )", rest, flags=re.M)
    lists = {}
    for heading, body in zip(parts[::2], parts[1::2]):
        lists[heading.capitalize()] = re.findall(r"^  (.*\S)", body, re.M)
        about += "".join(re.findall(r"^\S.*\n", body, re.M))
    words = re.match(r"\S+((?: [a-z]+\b)*)", usage)
    return Help(words[1].split() if words else [], usage, about.strip(), lists)


def helps_of(*command: str) -> list[Help]:
    text = subprocess.check_output([*command, "--help"], text=True,
                                   env=os.environ | {"COLUMNS": "200", "NO_COLOR": "1"})
    helps = [parsed(part) for part in re.split("^usage: ", text, flags=re.M)[1:]]
    commands = helps[0].names() if "Commands" in helps[0].lists else []
    return helps + [each for name in commands for each in helps_of(*command, name)]


def roff(text: str) -> str:
    escaped = text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")
    return re.sub(r"^\.", r"\\&.", escaped, flags=re.M)


def man_lists(command: Help, macro: str) -> list[str]:
    lines = []
    for heading, entries in command.lists.items():
        lines.append(f".SH {heading.upper()}" if macro == ".SH" else f".PP\n{heading}:")
        if heading == "Examples":
            lines += [".PP\n.EX", *map(roff, entries), ".EE"]
            continue
        for entry in entries:
            option = OPTION.fullmatch(entry)
            name, _, meaning = entry.partition(" ")
            value = ""
            if option:
                name = ", ".join(filter(None, option.group(1, 2)))
                value, meaning = option[3] or "", option[4]
            lines += [".TP", rf"\fB{roff(name)}\fR \fI{value}\fR", roff(" ".join(meaning.split()))]
    return lines


def man_page(name: str, version: str, helps: list[Help]) -> str:
    first, *commands = helps
    lines = [f'.TH {name.upper()} 1 "" "gr-fde {version}"', ".SH NAME",
             rf"{name} \- {SUMMARIES[name]}", ".SH SYNOPSIS", roff(first.usage),
             ".SH DESCRIPTION", roff(first.about), *man_lists(first, ".SH")]
    for command in commands:
        lines += [f".SH {name} {' '.join(command.words)}", ".B " + roff(command.usage), ".PP",
                  roff(command.about), *man_lists(command, ".PP")]
    others = [rf"\fB{other}\fR(1)" for other in SUMMARIES if other != name]
    return "\n".join([*lines, ".SH SEE ALSO", ", ".join(others), ""])


def completion(name: str, helps: list[Help]) -> str:
    offered: dict[str, list[str]] = {}
    for command in helps:
        offered[" ".join(command.words)] = (
            [option[2] for option in command.options()] or ["--help", "--version"]
        ) + command.names()
        if len(command.words) == 2:
            offered.setdefault(command.words[0], []).append(command.words[1])
    cases = "".join(f'    "{words}"*) words="{" ".join(offered[words])}" ;;\n'
                    for words in sorted(offered, key=len, reverse=True))
    return f"""# bash completion for {name}
_{name}() {{
    local words word=${{COMP_WORDS[COMP_CWORD]}}
    case "${{COMP_WORDS[*]:1:COMP_CWORD-1}}" in
{cases}    esac
    # With nothing to offer, bash completes file names.
    [[ $word == -* ]] || words=$(tr ' ' '\\n' <<<"$words" | grep -v '^-')
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _{name} {name}
"""


def main(folder: str, version: str, gr_fde: str, bench: str, plot_options: str) -> None:
    for name, command in zip(SUMMARIES, [[gr_fde], [bench], [sys.executable, plot_options]]):
        helps = helps_of(*command)
        for path, text in [(f"man1/{name}.1", man_page(name, version, helps)),
                           (f"completions/{name}", completion(name, helps))]:
            pathlib.Path(folder, path).parent.mkdir(parents=True, exist_ok=True)
            pathlib.Path(folder, path).write_text(text)


if __name__ == "__main__":
    main(*sys.argv[1:])
