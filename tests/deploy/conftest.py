"""The tests share one base image and one build of the packages.

ASYMM_TEST_BASE may name an image to use as the base, such as one from ./base-image.
"""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

pytest.register_assert_rewrite("plants", "tools")

from tools import (  # noqa: E402 (it must follow the line above)
    BUILD_TIMEOUT,
    JOBS,
    PREFIX,
    ROOT,
    Fleet,
    copy_project,
    docker,
    run,
)


def require(*programs):
    for program in programs:
        if not shutil.which(program):
            pytest.skip(f"this needs {program}")


@pytest.fixture(scope="session")
def sources(tmp_path_factory):
    require("git")
    if not (ROOT / ".git").exists():
        pytest.skip("this needs a git checkout")
    return copy_project(tmp_path_factory.mktemp("sources"))


def check_distribution(tree):
    """Returns the tarball and make's output. Other stages run the tests that this only builds."""
    script = f"""autoreconf -i && ./configure && make -j{JOBS} distcheck \
        DISTCHECK_CONFIGURE_FLAGS=CFLAGS=-O0 TESTS=tests/unit/test_clusters"""
    output = run("sh", "-c", script, cwd=tree, timeout=BUILD_TIMEOUT).stdout
    return next(tree.glob("asymm-*.tar.gz")), output


@pytest.fixture(scope="session", autouse=True)
def distcheck_under_way(request, sources, tmp_path_factory):
    """Compiles in the background, since installing packages keeps only one core busy."""
    if not any("distribution" in item.fixturenames for item in request.session.items):
        yield None
        return
    tree = tmp_path_factory.mktemp("dist") / "asymm"
    with ThreadPoolExecutor() as pool:
        yield pool.submit(check_distribution, shutil.copytree(sources, tree, symlinks=True))


@pytest.fixture
def distribution(distcheck_under_way):
    return distcheck_under_way.result()


@pytest.fixture(scope="session")
def base():
    require("docker")
    if os.geteuid() != 0:
        pytest.skip("this needs root")
    if run("docker", "info", check=False).returncode != 0:
        pytest.skip("this needs a running Docker engine")
    given = os.environ.get("ASYMM_TEST_BASE")
    if not given:
        require("mmdebstrap")
        run(ROOT / "tests/deploy/base-image", f"{PREFIX}-base", timeout=BUILD_TIMEOUT)
    yield given or f"{PREFIX}-base"
    made = docker("images", "--format", "{{.Repository}}", f"{PREFIX}-*").split()
    if made:
        docker("rmi", *made)


@pytest.fixture(scope="session")
def build_arguments(base):
    return {"BASE_IMAGE": base, "DEB_BUILD_OPTIONS": f"noopt parallel={JOBS}"}


def build(name, arguments, *options):
    tag = f"{PREFIX}-{name}"
    settings = [f"--build-arg={key}={value}" for key, value in arguments.items()]
    docker("build", "--force-rm", "-t", tag, *settings, *options, timeout=BUILD_TIMEOUT)
    return tag


@pytest.fixture(scope="session")
def builder(sources, build_arguments):
    """The Dockerfile's first stage: the base, the declared build dependencies and the packages."""
    return build("builder", build_arguments, "--target=packages", sources)


@pytest.fixture(scope="session")
def image(builder, sources, build_arguments):
    return build("image", build_arguments, sources)


@pytest.fixture(scope="session")
def packages(builder, tmp_path_factory):
    folder = tmp_path_factory.mktemp("packages")
    copy = "cp /build/*.deb /build/*.changes /build/*.buildinfo /out"
    docker("run", "--rm", "--network=none", "-v", f"{folder}:/out", builder, "sh", "-c", copy)
    folder.chmod(0o755)
    return folder


@pytest.fixture(scope="session")
def host_image(base, packages, tmp_path_factory):
    depends = run("dpkg-deb", "--field", next(packages.glob("asymm_*.deb")), "Depends").stdout
    arguments = {"BASE_IMAGE": base, "DEPENDS": depends.strip()}
    context = tmp_path_factory.mktemp("host")
    shutil.copy(ROOT / "tests/deploy/host.Dockerfile", context / "Dockerfile")
    return build("host", arguments, context)


@pytest.fixture
def fleet(base):
    opened = Fleet()
    yield opened
    for container in opened.containers:  # pytest shows this after a failure
        print(container.sh("journalctl -n 60 -u 'asymmd*'", check=False).stdout)
    opened.close()
