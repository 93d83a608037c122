"""Hatchling's build hook: compiles asymmd and asymmctl, and puts them in the package."""

import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PROGRAMS = "asymmd", "asymmctl"
BUILT = shutil.ignore_patterns("*.o", "*.lo", "*.la", ".deps", ".libs", ".dirstamp", *PROGRAMS)

# Debian's and Ubuntu's packages, each with a shell command that succeeds if it is there.
# They only explain a failure: configure decides, since it can be told of other places.
NEEDS = {
    "gcc": "${CC:-cc} --version",
    "libc6-dev": "echo '#include <stdio.h>' | ${CC:-cc} -E -",
    "make": "make --version",
    "autoconf": "autoreconf --version",
    "automake": "automake --version",
    "libtool": "libtoolize --version",
    "pkg-config": "pkg-config --version",
    "libzmq3-dev": "pkg-config --exists 'libzmq >= 4.3'",
    "libyaml-dev": "pkg-config --exists yaml-0.1",
    "libmsgpack-dev": "pkg-config --exists msgpack-c || pkg-config --exists msgpack",
    "libopenblas-dev": "pkg-config --exists openblas || pkg-config --exists blas lapack",
    "libsuitesparse-dev": "echo '#include <suitesparse/ldl.h>' | ${CC:-cc} $CPPFLAGS -E -",
}


def copy_makefile(name: str, root: Path, tree: Path) -> None:
    """Copies it with all that it includes."""
    text = (root / name).read_text(encoding="utf-8")
    (tree / name).parent.mkdir(parents=True, exist_ok=True)
    (tree / name).write_text(text, encoding="utf-8")
    for included in re.findall(r"^include (\S+)", text, re.MULTILINE):
        copy_makefile(included, root, tree)


def copy_sources(root: Path, tree: Path) -> None:
    """Automake refuses a build folder once a checkout has been configured in place."""
    for folder in "lib", "daemon":
        shutil.copytree(root / folder, tree / folder, ignore=BUILT)
    for name in "configure.ac", "asymm.pc.in":
        shutil.copy(root / name, tree)
    copy_makefile("Makefile.am", root, tree)


def succeeds(probe: str) -> bool:
    return subprocess.run(probe, shell=True, capture_output=True, check=False).returncode == 0


def explain(command: str) -> str:
    missing = [package for package, probe in NEEDS.items() if not succeeds(probe)]
    if not missing:
        return f"asymm: `{command}` failed; its messages are above"
    return (
        f"asymm: `{command}` failed, and tools or libraries are missing. On Debian or Ubuntu:\n\n"
        f"    sudo apt-get install {' '.join(missing)}\n\n"
        "Add libamplsolver-dev for the .nl models that need the AMPL solver library."
    )


def compile_programs(tree: Path) -> None:
    jobs = int(os.environ.get("JOBS") or len(os.sched_getaffinity(0)))
    # Autoconf's default adds -g, which would be most of the programs' size.
    environment = {"CFLAGS": "-O2", **os.environ}
    for command in (
        "autoreconf -i",
        "./configure --disable-dependency-tracking",
        f"make -j{jobs} " + " ".join(f"daemon/{name}" for name in PROGRAMS),
    ):
        if subprocess.run(command, shell=True, cwd=tree, env=environment, check=False).returncode:
            raise SystemExit(explain(command))


class ProgramsHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if not sysconfig.get_platform().startswith("linux"):
            raise SystemExit("asymm runs only on Linux; use a container, or WSL on Windows")
        self.scratch = tempfile.TemporaryDirectory(prefix="asymm-build-")
        root, tree = Path(self.root), Path(self.scratch.name)
        copy_sources(root, tree)
        compile_programs(tree)
        for name in PROGRAMS:
            if version == "editable":
                (root / "python/asymm/bin").mkdir(exist_ok=True)
                shutil.copy(tree / "daemon" / name, root / "python/asymm/bin")
            else:
                build_data["force_include"][str(tree / "daemon" / name)] = f"asymm/bin/{name}"
        # The programs do not link to Python, so one wheel serves all its versions.
        build_data["tag"] = "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())
        build_data["pure_python"] = False

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
