import json
import re
import shutil

import pytest
from tools import BUILD_TIMEOUT, ROOT, docker, run

OPTIMUM = 23.528824  # of conf/localization.yaml
SOLVE = "asymmctl run {}/share/doc/asymm/conf/localization.yaml --json"
# Large enough that asymmd calls BLAS.
BOWL = "nodes: {bowl: {problem: {variables: {x: {shape: 40}}, minimize: sumsq(x - 3)}}}"

PROGRAM = """#include <asymm.h>
#include <stdio.h>
int main(void) { return puts(asymm_version()) < 0; }
"""


def version():
    return re.match(r"AC_INIT\(\[asymm\], \[(.*?)\]", (ROOT / "configure.ac").read_text())[1]


def test_lintian_finds_nothing(packages):
    if not shutil.which("lintian"):
        pytest.skip("this needs lintian")
    changes = packages.glob(f"asymm_{version()}_*.changes")
    run("lintian", "--allow-root", "--fail-on=error,warning", next(changes), timeout=BUILD_TIMEOUT)


def test_the_scripts_among_the_examples_can_be_run(packages):
    listed = run("dpkg-deb", "--contents", next(packages.glob("asymm_*.deb"))).stdout
    assert re.search(r"^-rwxr-xr-x .*/conf/draw\.py$", listed, re.MULTILINE)


def test_the_package_alone_solves_an_example(image):
    """The image is the base with the package, and what apt chose for it."""
    result = json.loads(
        docker("run", "--rm", "--network=none", image, *SOLVE.format("/usr").split())
    )
    assert result["status"] == "converged"
    assert result["objective"] == pytest.approx(OPTIMUM, rel=1e-5)


def test_the_package_brings_blas(image):
    solve = f"echo '{BOWL}' >/tmp/bowl.yaml; asymmctl run /tmp/bowl.yaml --json"
    result = json.loads(docker("run", "--rm", "--network=none", image, "sh", "-c", solve))
    assert result["nodes"]["bowl"]["variables"]["x"] == pytest.approx([3] * 40, abs=1e-4)


def test_a_program_builds_against_the_library_packages(builder, fleet):
    host = fleet.start(builder, "sleep", "infinity", options=["--workdir=/tmp"])
    host.sh("rm -r /build/asymm; dpkg -i /build/libasymm*.deb")
    compile_it = "cc -x c - -o version $(pkg-config --cflags --libs asymm) && ./version"
    assert host.out(compile_it, input=PROGRAM) == version()
