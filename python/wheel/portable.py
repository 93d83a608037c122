"""Builds a wheel that needs no compiler or system package. `./run wheel` runs this.

usage: portable.py FOLDER
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
NOTICE = """The folder asymm.libs holds these shared libraries. They come from packages of
{system}, and only their names and search paths were changed.
The programs load them at run time, so each can be replaced. `apt-get source NAME=VERSION`
fetches the source of one. Their licences are in the folders here; the texts that those cite
from /usr/share/common-licenses are in common-licenses.

library, package, source and version:
"""


def output(*command: str | Path) -> str:
    # auditwheel looks for patchelf on PATH.
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path}
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, env=environment, check=False)
    if done.returncode != 0:
        sys.exit(f"{done.stdout}failed: {' '.join(map(str, command))}")
    return done.stdout


def tool(*arguments: str | Path) -> None:
    output(sys.executable, "-m", *arguments)


def unpack(folder: Path) -> Path:
    """Unpacks the one wheel in the folder."""
    tool("wheel", "unpack", "--dest", folder / "files", next(folder.glob("*.whl")))
    return next((folder / "files").iterdir())


def libraries(tree: Path) -> set[Path]:
    """The files that the programs of an unpacked wheel load."""
    listing = output("ldd", *(tree / "asymm/bin").iterdir())
    return {Path(name).resolve() for name in re.findall(r"=> (/.*) \(0x", listing)}


def owner(library: Path) -> str:
    # dpkg knows some files of /usr/lib by their old place in /lib.
    for name in str(library), str(library).removeprefix("/usr"):
        found = subprocess.run(["dpkg-query", "-S", name], capture_output=True, check=False)
        if found.returncode == 0:
            return found.stdout.decode().partition(":")[0]
    sys.exit(f"no Debian package owns {library}, so its licence is unknown; build with Debian's")


def add_licences(tree: Path, originals: set[Path]) -> None:
    folder = next(tree.glob("*.dist-info")) / "licenses/bundled"
    (folder / "common-licenses").mkdir(parents=True)
    system = re.findall(r'PRETTY_NAME="(.*)"', Path("/etc/os-release").read_text())[0]
    notice = NOTICE.format(system=system)
    by_name = {path.name.partition(".")[0]: path for path in originals}
    for library in sorted((tree / "asymm.libs").iterdir()):
        # auditwheel puts a hash before the first dot.
        package = owner(by_name[library.name.partition(".")[0].rpartition("-")[0]])
        source = output("dpkg-query", "-W", "-f", "${source:Package}=${source:Version}\n", package)
        notice += f"{library.name}  {package}  {source.split()[0]}\n"
        licence = Path("/usr/share/doc", package, "copyright")
        if not licence.exists():
            sys.exit(f"{licence} is missing; let dpkg install it, and reinstall {package}")
        (folder / package).mkdir(exist_ok=True)
        shutil.copy(licence, folder / package)
        for name in re.findall(r"common-licenses/([\w.-]*\w)", licence.read_text("utf-8")):
            if (text := Path("/usr/share/common-licenses", name)).exists():
                shutil.copy(text, folder / "common-licenses")
    (folder / "README").write_text(notice)


def build(destination: Path) -> Path:
    if not shutil.which("dpkg-query"):
        sys.exit("this needs Debian or Ubuntu, whose packages give the libraries' licences")
    with tempfile.TemporaryDirectory(prefix="asymm-wheel-") as scratch:
        plain, repaired = Path(scratch, "plain"), Path(scratch, "repaired")
        tool("pip", "wheel", "--no-deps", "--wheel-dir", plain, ROOT)
        wheel = next(plain.glob("*.whl"))
        # Not compressed, since it is packed again below.
        tool("auditwheel", "repair", "-z", "0", "--wheel-dir", repaired, wheel)
        tree = unpack(repaired)
        add_licences(tree, libraries(unpack(plain)))
        tool("wheel", "pack", "--dest-dir", scratch, tree)
        wheel = next(Path(scratch).glob("*.whl"))
        destination.mkdir(parents=True, exist_ok=True)
        return Path(shutil.copy(wheel, destination))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print(build(Path(sys.argv[1])))
