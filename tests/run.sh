#!/bin/sh
# Runs the given cmocka programs from the project's root and adds up their results.
set -u
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# A cache of its own makes every run compile its kernels afresh.
export XDG_CACHE_HOME="$scratch/cache"

passed=0 failed=0 skipped=0
count() { grep -c "^\[ *$1 *\] [a-z]" "$scratch/log"; }
for program in "$@"; do
    if "$program" > "$scratch/log" 2>&1 < /dev/null; then
        echo "ok    $program ($(count OK))"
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
