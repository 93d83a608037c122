#!/usr/bin/env bash
# Builds the fuzz targets and runs them, one at a time. See usage below and docs/testing.md.
set -euo pipefail

cd "$(dirname "${BASH_SOURCE[0]}")/../.."
# shellcheck source=run
source ./run

WORK=.ci/work/fuzz
SANITIZE='-fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all'
COUNT_LINES='-fprofile-instr-generate -fcoverage-mapping'
export OPENBLAS_NUM_THREADS=1 UBSAN_OPTIONS=print_stacktrace=1

usage() {
    cat <<'END'
usage: tests/fuzz/run.sh SECONDS [TARGET...]   fuzz each target for that long; by default all
       tests/fuzz/run.sh coverage [TARGET...]  show the lines that the inputs found so far reach

Targets: checkpoint, control, csv, expression, nl, peer, yaml. ASYMM_TEST_SEED seeds the fuzzer.
Programs, logs and the inputs found are kept in .ci/work/fuzz.
END
}

# build_targets VARIANT FLAGS TARGET...
build_targets() {
    local out=$WORK/$1 targets=("${@:3}")
    install_packages "${BUILD_PACKAGES[@]}" "${FUZZ_PACKAGES[@]}"
    say "building $out"
    quietly make -j"$JOBS" -f tests/fuzz/build.mk OUT="$out" INSTRUMENT="$2" "${targets[@]/#/$out/}"
}

fuzz() {
    local target=$1 seconds=$2 log=$WORK/$1.log
    local options=(-max_total_time="$seconds" -seed="${ASYMM_TEST_SEED:-1}" -max_len=2048
        -len_control=20 -timeout=20 -entropic_scale_per_exec_time=1
        -artifact_prefix="$WORK/failures/$target-")
    local dictionary=tests/fuzz/dictionaries/$target.dict
    [[ -f $dictionary ]] || dictionary=tests/fuzz/dictionaries/msgpack.dict
    mkdir -p "$WORK/found/$target" "$WORK/failures"
    if ! "$WORK/sanitized/$target" "${options[@]}" -dict="$dictionary" \
        "$WORK/found/$target" "tests/fuzz/corpus/$target" >"$log" 2>&1; then
        grep -av '^#[0-9]' "$log" | tail -n 80
        say "$target failed; to repeat it, run $WORK/sanitized/$target on the file named above"
        return 1
    fi
    awk -v target="$target" '$2 == "DONE" {
        print target ": " substr($1, 2) " inputs, " $4 " edges, no failure" }' "$log"
}

show_coverage() {
    local target=$1 program=$WORK/counted/$1
    mkdir -p "$WORK/found/$target"
    LLVM_PROFILE_FILE=$program.raw quietly "$program" -runs=0 "$WORK/found/$target" \
        "tests/fuzz/corpus/$target"
    llvm-profdata merge -o "$program.profile" "$program.raw"
    llvm-cov show "$program" -instr-profile="$program.profile" lib daemon >"$program.txt"
    echo "$target (line by line in $program.txt):"
    llvm-cov report "$program" -instr-profile="$program.profile" lib daemon |
        awk '$1 ~ /\.c$/ && $8 > $9 { printf "  %-32s %7s of %d lines\n", $1, $10, $8 }' | sort
}

mode=${1:-}
targets=("${@:2}")
if ((${#targets[@]} == 0)); then
    targets=(tests/fuzz/corpus/*)
    targets=("${targets[@]##*/}")
fi
for target in "${targets[@]}"; do
    [[ -f tests/fuzz/fuzz_$target.c ]] || die "there is no target $target; see --help"
done

if [[ $mode == coverage ]]; then
    build_targets counted "$COUNT_LINES" "${targets[@]}"
    for target in "${targets[@]}"; do
        show_coverage "$target"
    done
elif [[ $mode =~ ^[1-9][0-9]*$ ]]; then
    build_targets sanitized "$SANITIZE" "${targets[@]}"
    say "ASYMM_TEST_SEED=${ASYMM_TEST_SEED:-1}"
    status=0
    for target in "${targets[@]}"; do
        fuzz "$target" "$mode" || status=1
    done
    exit "$status"
elif [[ $mode == -h || $mode == --help ]]; then
    usage
else
    usage >&2
    exit 2
fi
