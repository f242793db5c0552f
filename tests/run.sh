#!/bin/sh
# run.sh GRAFSH TEST... [GRAFSH TEST...]
# Runs cmocka programs from the project's root, each with the grafsh named last before it, and adds
# up their results.
set -u
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# A cache of its own makes every run compile its kernels afresh.
export XDG_CACHE_HOME="$scratch/cache"

# Some tests run more threads than there are cores, and a spinning one would hold the others up.
export OMP_WAIT_POLICY=passive

passed=0 failed=0 skipped=0
count() { grep -c "^\[ *$1 *\] [a-z]" "$scratch/log"; }
for program in "$@"; do
    case $program in
    */test_*) ;;
    *)
        GRAFSH=$(realpath "$program")
        export GRAFSH
        continue
        ;;
    esac
    start=$(date +%s)
    if "$program" > "$scratch/log" 2>&1 < /dev/null; then
        echo "ok    $program ($(count OK) in $(($(date +%s) - start)) s)"
    else
        cat "$scratch/log"
        echo "FAIL  $program"
        failed=$((failed + 1))
    fi
    passed=$((passed + $(count OK)))
    # cmocka names a skipped test twice: when it happens and in its summary.
    skipped=$((skipped + $(count SKIPPED) / 2))
done
echo "$passed passed, $failed failed, $skipped skipped"
[ "$failed" = 0 ] && [ "$passed" != 0 ]
