"""A peer and a control client, written from docs/protocol.md, control.md and security.md alone."""

import msgpack
import yaml
import zmq
import zmq.utils.z85
from harness import TIMEOUT, request, until

# Garbage collection would close a socket that a test connects and then only waits on.
OPEN = []


def raw(key):
    return bytes.fromhex(key.strip().rsplit("-", 1)[1])


class Keys:
    def __init__(self, secret=None):
        if secret is None:
            secret = zmq.utils.z85.decode(zmq.curve_keypair()[1])
        self.secret = secret
        self.public = zmq.utils.z85.decode(zmq.curve_public(zmq.utils.z85.encode(secret)))
        self.public_text = f"asymm-public-{self.public.hex()}"
        self.secret_text = f"asymm-secret-{self.secret.hex()}"

    def save(self, path):
        path.touch(mode=0o600)
        path.write_text(self.secret_text + "\n")
        return path


def keys_of(node_file):
    return Keys(raw((node_file.parent / "node.key").read_text()))


def read(node_file):
    return yaml.safe_load(node_file.read_text())


def edit(node_file, change):
    node = read(node_file)
    change(node)
    node_file.write_text(yaml.safe_dump(node, sort_keys=False))


def remove_keys(node):
    del node["key_file"]
    node["neighbours"] = {name: entry["endpoint"] for name, entry in node["neighbours"].items()}


def frame(sender, receiver, epoch=1, version=3, optional=()):
    """A heartbeat. If it is believed, the receiver moves to its epoch."""
    fields = [version, sender, receiver, epoch, 77, 0, 0, False, [], 0, False, b""]
    return msgpack.packb([*fields, *optional])


def new_socket(lab, kind):
    connection = lab.context.socket(kind)
    connection.rcvtimeo = TIMEOUT * 1000
    connection.linger = 0
    OPEN.append(connection)
    return connection


def dial(lab, kind, endpoint, own=None, server=None):
    connection = new_socket(lab, kind)
    if own is not None:
        connection.curve_secretkey = own.secret
        connection.curve_publickey = own.public
        connection.curve_serverkey = server.public
    connection.connect(endpoint)
    return connection


def listen(lab, endpoint, own=None):
    connection = new_socket(lab, zmq.SUB)
    if own is not None:
        connection.curve_server = True
        connection.curve_secretkey = own.secret
    connection.subscribe(b"")
    connection.bind(endpoint)
    return connection


def release(bound):
    """Closes a bound socket, and waits until its port is free."""
    closings = bound.get_monitor_socket(zmq.EVENT_CLOSED)
    bound.close()
    with closings:
        assert closings.poll(TIMEOUT * 1000)


class Daemon:
    """An asymmd whose log goes to a file, with a client of its default control socket."""

    def __init__(self, lab, node_file):
        self.log_file = node_file.parent / "log"
        with self.log_file.open("w") as log:
            self.process = lab.start("asymmd", "-c", node_file, stderr=log)
        self.control = dial(lab, zmq.REQ, f"ipc://{node_file.parent}/state/control.sock")

    def ask(self, name):
        return request(self.control, name)["data"]

    def log(self):
        return self.log_file.read_text()

    def problems(self):
        status = self.ask("status")
        links = status["neighbours"].values()
        return "\n".join(status["warnings"] + [link.get("problem", "") for link in links])

    def await_complaint(self, words):
        """Waits until both `status` and the log have the words."""
        until(lambda: words in self.problems() and words in self.log())

    def await_result(self):
        until(lambda: self.ask("status")["status"] not in ("waiting", "running"))
        return self.ask("result")

    def stop(self):
        self.process.terminate()
        assert self.process.wait(TIMEOUT) == 0
