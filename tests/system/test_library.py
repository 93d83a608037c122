"""The installed library and header, and plugins built against them."""

import os
import re
import shlex
import shutil
import subprocess

import pytest
import yaml
from harness import BIN, finish
from nl_files import CONF
from pytest import approx

RINGS = yaml.safe_load((CONF / "plugin/rings.yaml").read_text())
STRICT = ["-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"]


def output(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class Installation:
    """The library's part of `make install`, under a temporary root."""

    def __init__(self, root):
        self.root = root
        parts = ["libLTLIBRARIES", "includeHEADERS", "pkgconfigDATA", "man3"]
        output("make", "-C", BIN.parent, f"DESTDIR={root}", *(f"install-{part}" for part in parts))
        self.library = self.find("libasymm.so.0")
        self.environment = {
            **os.environ,
            "PKG_CONFIG_LIBDIR": str(self.find("asymm.pc").parent),
            "PKG_CONFIG_SYSROOT_DIR": str(root),
            "LD_LIBRARY_PATH": str(self.library.parent),
        }

    def find(self, name):
        (path,) = self.root.rglob(name)
        return path

    def flags(self, *kinds):
        return shlex.split(output("pkg-config", *kinds, "asymm", env=self.environment))

    def build_plugin(self, folder, old="", new="", linked=()):
        text = (CONF / "plugin/ring.c").read_text()
        assert old in text
        (folder / "ring.c").write_text(text.replace(old, new))
        flags = ["-shared", "-fPIC", "-fvisibility=hidden", *self.flags("--cflags")]
        flags += [] if old else STRICT
        output("cc", *flags, "-o", "ring.so", "ring.c", *linked, cwd=folder)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    if not (BIN.parent / "lib/libasymm.la").exists():
        pytest.skip("the programs are not in a build tree")
    return Installation(tmp_path_factory.mktemp("root"))


@pytest.mark.parametrize(
    "compiler", [["cc", "-std=c99"], ["c++", "-std=c++11", "-x", "c++"]], ids=["c", "c++"]
)
def test_the_example_builds_and_solves(lab, installed, compiler):
    if shutil.which(compiler[0]) is None:
        pytest.skip(f"there is no {compiler[0]}")
    source = CONF / "library/hs71.c"
    assert len(source.read_text().splitlines()) <= 40
    flags = installed.flags("--cflags", "--libs")
    if "__asan_" in output("nm", "-D", installed.library):
        flags.append("-fsanitize=address,undefined")
    output(*compiler, *STRICT, source, *flags, "-o", lab.folder / "hs71")
    printed = output(lab.folder / "hs71", env=installed.environment)
    numbers = [float(word) for word in re.findall(r"[\d.]+", printed)]
    assert numbers == approx([17.0140173, 1, 4.7429996, 3.8211500, 1.3794083], abs=2e-7)


def test_exports_and_documents_exactly_the_header(installed):
    header = re.sub(r"/\*.*?\*/", "", installed.find("asymm.h").read_text(), flags=re.DOTALL)
    declared = set(re.findall(r"\b(asymm_\w+)\(", header))
    lines = output("nm", "-D", "--defined-only", installed.library).splitlines()
    exported = [line.split()[2] for line in lines if line.split()[1] != "A"]
    assert all("@@ASYMM_" in symbol for symbol in exported)
    assert {symbol.split("@")[0] for symbol in exported} == declared - {"asymm_plugin_v1"}
    manual = installed.find("asymm.3").read_text()
    assert set(re.findall(r'^\.Fn (asymm_\w+) ["v]', manual, re.MULTILINE)) == declared


@pytest.mark.parametrize("command", ["run", "sim"])
@pytest.mark.parametrize("method", ["asymm", "joint"])
@pytest.mark.parametrize("omitted", ["", ".hessian = hessian,"], ids=["exact", "differenced"])
def test_a_plugin_solves(lab, installed, command, method, omitted):
    installed.build_plugin(lab.folder, omitted)
    code, result = lab.ctl(command, lab.write(RINGS), "--set", f"solver.method={method}")
    assert (code, result["method"]) == (0, method)
    for node in result["nodes"].values():
        assert node["variables"]["x"] == approx([1, 1], abs=1e-5)
    north = {each["name"]: each["value"] for each in result["nodes"]["north"]["multipliers"]}
    assert north == approx({"inner": 0, "outer": 2 / 3}, abs=1e-4)
    assert lab.ctl("check", "cluster.yaml")[0] == 0


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("gradient[j] = 2 * x[j]", "gradient[j] = 2 * x[0]", "gradient[1], the derivative of the"),
        ("jacobian[2 + j] = 2 *", "jacobian[2 + j] = 2.01 *", "of constraint `outer` by `x[0]`"),
        ("lower[0] = lower[2]", "lower[0]", "Hessian[1, 1], the second derivative by `x[1]` and"),
        ("- c_weights[0]", "+ c_weights[0]", "of constraint `inner` with weight"),
        ("asymm_plugin_v1", "another_name", "does not define `asymm_plugin_v1`"),
        (".layout = ASYMM_LAYOUT", ".layout = 99", "layout 99"),
        (".values = values,", "", "need both"),
        ('count, "radii"', 'count, "radius"', "give the parameters"),
    ],
)
def test_check_names_the_mistake(lab, installed, old, new, words):
    installed.build_plugin(lab.folder, old, new)
    code, result = lab.ctl("check", lab.write(RINGS))
    assert code == 2
    assert words in result["error"]
    assert "node `north`" in result["error"]


def test_refuses_what_is_no_plugin(lab, installed):
    installed.build_plugin(lab.folder)
    plugin = lab.folder / "ring.so"
    for data in [plugin.read_bytes()[:2000], b"text"]:
        plugin.write_bytes(data)
        code, result = lab.ctl("check", lab.write(RINGS))
        assert code == 2
        assert "cluster.yaml:2: ring.so" in result["error"]
        assert re.search("damaged|cannot load", result["error"])


def test_a_running_daemon_keeps_its_plugin_when_the_file_is_overwritten(lab, installed):
    installed.build_plugin(lab.folder)
    problem = {"plugin": "ring.so", "parameters": {"centre": [0, 4], "radii": [2.5, 3]}}
    file = lab.split({"nodes": {"only": {"problem": problem}}})["only"]
    lab.start("asymmd", "-c", file)
    assert lab.ctl("wait", "-c", file)[0] == 0
    plugin = file.parent / "ring.so"
    code = plugin.read_bytes()

    plugin.write_bytes(code)  # in place, as `cp` and `scp` do
    assert lab.ctl("set", "-c", file, "radii=[1, 2]")[0] == 0
    assert lab.ctl("wait", "-c", file)[1]["variables"]["x"] == approx([0, 2], abs=1e-5)

    plugin.write_bytes(code + b"\0")
    assert "has changed since" in lab.ctl("reload", "-c", file)[1]["error"]


def test_run_lets_each_daemon_release_its_plugin(lab, installed):
    (lab.folder / "mark.c").write_text(r"""
        #include <errno.h>
        #include <stdio.h>
        #include <stdlib.h>
        void mark(void *data)
        {
            fprintf(stderr, "released by %s\n", program_invocation_short_name);
            free(data);
        }""")
    new = ".release = ({ void mark(void *); mark; })"
    installed.build_plugin(lab.folder, ".release = free", new, ["-D_GNU_SOURCE", "mark.c"])
    code, _, err = lab.text("asymmctl", "run", lab.write(RINGS), "-v")
    assert (code, len(re.findall("released by .*asymmd", err))) == (0, len(RINGS["nodes"]))


def test_a_plugin_finds_a_library_beside_it(lab, installed):
    (lab.folder / "two.c").write_text("double two(void) { return 2; }")
    output("cc", "-shared", "-fPIC", "-o", "libtwo.so", "two.c", cwd=lab.folder)
    new = "double two(void); gradient[j] = two() * x[j]"
    linked = ["-L.", "-ltwo", "-Wl,-rpath,$ORIGIN"]
    installed.build_plugin(lab.folder, "gradient[j] = 2 * x[j]", new, linked)
    assert lab.ctl("check", lab.write(RINGS))[0] == 0


def test_split_copies_the_plugin_and_a_change_makes_another_problem(lab, installed):
    installed.build_plugin(lab.folder)
    (lab.folder / "ring.csv").write_text("centre,radii\n0,2.5\n4,3\n")
    parameters = {name: {"csv": "ring.csv", "column": name} for name in ("centre", "radii")}
    problem = {"plugin": "ring.so", "parameters": parameters}
    file = lab.split({"nodes": {"only": {"problem": problem}}})["only"]
    (lab.folder / "ring.so").unlink()
    code, result, _ = finish(lab.start("asymmd", "-c", file, "--once"))
    assert (code, result["variables"]["x"]) == (0, approx([0, 1], abs=1e-5))

    installed.build_plugin(file.parent, "ring->radii[1] * ring->radii[1]", "3.5 * 3.5")
    code, result, err = finish(lab.start("asymmd", "-c", file, "--once"))
    assert "belongs to another problem" in err
    assert (code, result["variables"]["x"]) == (0, approx([0, 0.5], abs=1e-5))


# Stands in for OpenBLAS's controls, so that the test holds with any BLAS.
THREADS = """#include <asymm.h>
#include <stdio.h>
static int parallel, threads = 7;
int openblas_get_parallel(void) { return parallel; }
void openblas_set_num_threads(int count) { threads = count; }
int main(void) {
    asymm_node *node = asymm_node_new("a");
    for (parallel = 0; parallel < 2; parallel++) printf("%d ", asymm_is_thread_safe());
    const char *settings[][2] = {{"tolerance", "1e-3"}, {"threads", "3"}, {"threads", "0"}};
    for (int i = 0; i < 3; i++) {
        asymm_node_set(node, settings[i][0], settings[i][1]);
        printf("%d ", threads);
    }
    asymm_node_free(node);
}
"""


def test_the_library_tells_a_serial_blas_and_passes_threads_on(lab, installed):
    flags = installed.flags("--cflags", "--libs")
    if "__asan_" in output("nm", "-D", installed.library):
        flags.append("-fsanitize=address,undefined")
    output("cc", "-rdynamic", "-xc", "-", *flags, "-o", lab.folder / "threads", input=THREADS)
    assert output(lab.folder / "threads", env=installed.environment) == "0 1 7 3 3 "


@pytest.mark.usefixtures("installed")
def test_what_is_installed_follows_the_prefix_and_scripts_can_run(lab):
    parts = ["man1", "man5", "man8", "man-paths", "manual", "systemd"]
    for part in parts:
        output("make", "-C", BIN.parent, f"prefix={lab.folder}", f"install-{part}")
    manual = lab.folder / "share/doc/asymm"
    assert os.access(manual / "conf/draw.py", os.X_OK)
    assert not os.access(manual / "conf/hs71.yaml", os.X_OK)
    for page in "man1/asymmctl.1", "man5/asymm.yaml.5", "man8/asymmd.8":
        text = (lab.folder / "share/man" / page).read_text()
        assert f".Pa {manual}/docs" in text
        assert "/usr/share" not in text
    for unit in (lab.folder / "lib/systemd/system").glob("*.service"):
        assert set(re.findall(r"(/\S*)/asymm(?:d|ctl) ", unit.read_text())) == {f"{lab.folder}/bin"}
