import json
import tarfile

import pytest
from test_packages import OPTIMUM, SOLVE
from tools import BUILD_TIMEOUT, JOBS, docker, run


def test_distcheck_passes_and_the_tarball_is_whole(distribution, sources):
    tarball, output = distribution
    assert "PASS: tests/unit/test_clusters" in output
    assert "converged" in output  # from `make installcheck`
    with tarfile.open(tarball) as archive:
        shipped = {name.partition("/")[2] for name in archive.getnames()}
    files = {str(path.relative_to(sources)) for path in sources.rglob("*") if path.is_file()}
    missing = {name for name in files - shipped if not name.startswith((".ci/", ".gitignore"))}
    assert not missing, "add these to EXTRA_DIST"


def test_configure_refuses_an_old_zeromq(distribution, tmp_path):
    (tmp_path / "libzmq.pc").write_text("Name: libzmq\nDescription: old\nVersion: 4.2.5\n")
    run("tar", "xf", distribution[0], "--strip-components=1", cwd=tmp_path)
    done = run("./configure", cwd=tmp_path, env={"PKG_CONFIG_PATH": str(tmp_path)}, check=False)
    assert done.returncode != 0
    assert "libzmq >= 4.3" in done.stderr


def test_make_install_from_the_tarball(builder, distribution, fleet):
    host = fleet.start(builder, "sleep", "infinity", options=["--workdir=/tmp"])
    docker("cp", distribution[0], f"{host.name}:/tmp/")
    host.sh(
        f"""rm -r /build; tar xf asymm-*.tar.gz; cd asymm-*/
        ./configure CFLAGS=-O0 --disable-dependency-tracking; make -j{JOBS}; make install
        cd ..; rm -r asymm-*""",
        timeout=BUILD_TIMEOUT,
    )
    result = json.loads(host.out(SOLVE.format("/usr/local"), user="nobody"))
    assert result["status"] == "converged"
    assert result["objective"] == pytest.approx(OPTIMUM, rel=1e-5)
    units = host.out("cat /usr/local/lib/systemd/system/asymmd{,@}.service")
    assert units.count("\nExecStart=/usr/local/bin/asymmd ") == 2
