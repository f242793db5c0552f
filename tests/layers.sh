#!/bin/sh
# layers.sh FOLDER...  fails if a folder includes from one listed after it, or if any but the
# last prints to the terminal or exits.
set -u
status=0
while [ $# -gt 1 ]; do
    folder=$1
    shift
    later=$(echo "$*" | tr ' ' '|')
    if grep -rnE --include='*.[ch]' "#include \"(\.\./|($later)/)" "$folder"; then
        echo "$folder/ may include only from the folders before it" >&2
        status=1
    fi
    if grep -rnE --include='*.[ch]' '(^|[^_a-z">.])(printf|puts|perror|exit)\(|[( ]std(out|err)[,)]' \
        "$folder" | grep -v '"[^"]*\(printf\|exit\)('; then
        echo "$folder/ may not print or exit" >&2
        status=1
    fi
done
exit $status
