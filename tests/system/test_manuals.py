"""The man pages and the completion say what the programs say."""

import re
import subprocess
from pathlib import Path

import pytest
from harness import BIN

ROOT = Path(__file__).resolve().parents[2]


def help_entries(lab, heading, program, *command):
    """The lines under a heading of --help."""
    code, text, _ = lab.text(program, *command, "--help")
    assert code == 0
    return text.split(f"\n{heading}:\n")[1].split("\n\n")[0].splitlines()


def first_words(lines):
    return {line.split()[0] for line in lines}


def help_options(lab, program, *command):
    lines = help_entries(lab, "Options", program, *command)
    return {re.match(r" *((-\w, )?--[\w-]+)", line)[1] for line in lines}


def man_items(page, section):
    text = (ROOT / "man" / page).read_text().split(f"\n.Sh {section}\n")[1].split("\n.Sh ")[0]
    return re.findall(r"^\.It \w+ (.*)", text, re.MULTILINE)


def man_options(page):
    flags = (re.match(r"(?:(\w) , Fl )?(\S+)", item) for item in man_items(page, "OPTIONS"))
    return {f"-{flag[1]}, -{flag[2]}" if flag[1] else f"-{flag[2]}" for flag in flags}


def man_keys(section):
    return {key for item in man_items("asymm.yaml.5", section) for key in item.split(" , ")}


def test_the_page_of_asymmd_has_its_options(lab):
    assert man_options("asymmd.8") == help_options(lab, "asymmd")


def test_the_page_of_asymmctl_has_its_commands_and_options(lab):
    commands = first_words(help_entries(lab, "Commands", "asymmctl"))
    assert first_words(man_items("asymmctl.1", "COMMANDS")) == commands
    options = {option for name in commands for option in help_options(lab, "asymmctl", name)}
    assert man_options("asymmctl.1") == options


def test_the_page_of_the_files_has_the_solver_keys(lab):
    assert man_keys("SOLVER") == first_words(help_entries(lab, "Keys for --set", "asymmctl", "run"))


@pytest.mark.parametrize(
    ("section", "heading"),
    [("NODE FILE", "Node files"), ("CLUSTER FILE", "Cluster files"), ("PROBLEM", "The problem")],
)
def test_the_page_of_the_files_has_the_keys_of_the_manual(section, heading):
    text = (ROOT / "docs/files.md").read_text().split(f"\n## {heading}\n")[1]
    table = text.split("| key | meaning |\n")[1].split("\n\n")[0]
    cells = " ".join(row.split("|")[1] for row in table.splitlines())
    assert man_keys(section) == set(re.findall(r"`(\w+)`", cells))


def test_the_example_of_the_page_is_valid(lab):
    page = (ROOT / "man/asymm.yaml.5").read_text()
    (lab.folder / "node.yaml").write_text(page.split(".Bd -literal\n")[1].split(".Ed\n")[0])
    assert lab.ctl("check", "node.yaml")[0] == 0


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("asymmctl sp", ["split"]),
        ("asymmctl split --co", ["--compose"]),
        ("asymmctl sim --co", []),
        ("asymmctl run my", ["my file.yaml", "my folder"]),
        ("asymmctl split -o my", ["my folder"]),
        ("asymmctl sim --seed ", []),
        ("asymmctl run --set solver.to", ["solver.tolerance="]),
        ("asymmd --on", ["--once"]),
        ("asymmd --config my", ["my file.yaml", "my folder"]),
    ],
)
def test_completion(lab, typed, offered):
    (lab.folder / "my file.yaml").touch()
    (lab.folder / "my folder").mkdir()
    program, *words = typed.split(" ")
    script = """source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        _asymm "$1" "${@: -1}" "${@: -2:1}"; printf '%s\\n' "${COMPREPLY[@]}"
    """
    command = ["bash", "-c", script, ROOT / "completion/asymmctl.bash", BIN / program, *words]
    output = subprocess.check_output(command, cwd=lab.folder, text=True)
    assert sorted(filter(None, output.splitlines())) == offered
