#!/bin/bash
# run.sh SECONDS FUZZER...
# Runs each libFuzzer program for SECONDS of processor time, so that a busy machine fuzzes as much
# as an idle one. What it learns stays in FUZZER.corpus, and a finding in FUZZER.findings.
set -u
seconds=$1
shift
hang_seconds=25
export OMP_NUM_THREADS=1 UBSAN_OPTIONS=print_stacktrace=1
TIMEFORMAT='%0U + %0S'

# libFuzzer times an input by the clock, so one that it gave up on may only have been kept waiting.
hangs_again() {
    local input
    for input in "$fuzzer".findings/timeout-*; do
        (ulimit -t "$hang_seconds" && exec "$fuzzer" "$input") >> "$fuzzer.log" 2>&1 || return 0
        rm "$input"
    done
    return 1
}

for fuzzer in "$@"; do
    name=${fuzzer##*/fuzz_}
    mkdir -p "$fuzzer.corpus" "$fuzzer.findings"
    : > "$fuzzer.log"
    for ((spent = 0; spent < seconds; spent += used)); do
        left=$((seconds - spent))
        used=$({ time "$fuzzer" "$fuzzer.corpus" "tests/fuzz/seeds/$name" -max_len=4096 \
            -max_total_time=$((left > seconds / 4 ? left : seconds / 4 + 1)) -timeout=$hang_seconds -timeout_exitcode=70 \
            -artifact_prefix="$fuzzer.findings/" -report_slow_units=$hang_seconds \
            -print_final_stats=1 >> "$fuzzer.log" 2>&1; } 2>&1)
        status=$?
        if [ $status != 0 ] && { [ $status != 70 ] || hangs_again; }; then
            tail -n 60 "$fuzzer.log"
            echo "FAIL  $name: the input is in $fuzzer.findings"
            exit 1
        fi
    done
    inputs=$(awk '/number_of_executed_units/ { sum += $2 } END { print sum }' "$fuzzer.log")
    echo "ok    $name ($inputs inputs in $spent s)"
done
