#!/bin/bash
# run.sh GRAFSH TEST... [GRAFSH TEST...]
# Runs cmocka programs from the project's root, as many at once as there are cores, and adds up
# their results. Each is given the grafsh named last before it.
set -u
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# A cache of its own makes every run compile its kernels afresh.
export XDG_CACHE_HOME="$scratch/cache"
# There are more threads than cores, and a spinning one would hold the others up.
export OMP_WAIT_POLICY=passive

count() { cat "${@:2}" | grep -c "^\[ *$1 *\] [a-z]"; }

run() {
    local program=$1 log="$scratch/${1//\//-}" start=$SECONDS
    # A background job ignores Ctrl-C, and so would all that it starts.
    if env --default-signal=INT "$program" > "$log.log" 2>&1 < /dev/null; then
        echo "ok    $program ($(count OK "$log.log") in $((SECONDS - start)) s)"
    else
        cat "$log.log"
        echo "FAIL  $program" | tee -a "$scratch/failures"
    fi
}

: > "$scratch/failures"
for program in "$@"; do
    if [[ $program != */test_* ]]; then
        GRAFSH=$(realpath "$program")
        export GRAFSH
        continue
    fi
    while [ "$(jobs -rp | wc -l)" -ge "$(nproc)" ]; do
        wait -n
    done
    run "$program" &
done
wait

passed=$(count OK "$scratch"/*.log)
failed=$(wc -l < "$scratch/failures")
# cmocka names a skipped test twice: when it happens and in its summary.
echo "$passed passed, $failed failed, $(($(count SKIPPED "$scratch"/*.log) / 2)) skipped"
[ "$failed" = 0 ] && [ "$passed" != 0 ]
