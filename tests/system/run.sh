#!/bin/sh
# Runs the black-box tests on the programs in ./daemon, or in $ASYMM_BIN. Arguments go to pytest.
set -eu

ASYMM_BIN=${ASYMM_BIN:-$PWD/daemon}
export ASYMM_BIN

for python in ${PYTHON:+"$PYTHON"} python3 /usr/bin/python3; do
    if "$python" -c 'import msgpack, pytest, yaml, zmq' 2>/dev/null; then
        exec "$python" -B -m pytest -p no:cacheprovider -ra "$(dirname "$0")" "$@"
    fi
done
echo "skipped: the system tests need a Python with pytest, PyYAML, pyzmq and msgpack"
exit 77 # Automake's code for a skipped test
