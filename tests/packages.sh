#!/bin/sh
# packages.sh name PACKAGE...     fails, naming the Debian packages that are missing
# packages.sh install PACKAGE...  installs them, through sudo unless run as root
set -eu
action=$1
shift

if ! command -v dpkg-query > /dev/null; then
    echo "This is not Debian. Install the equivalents of: $*" >&2
    [ "$action" = install ]
    exit
fi

missing=
for package in "$@"; do
    dpkg-query -W -f '${Status}' "$package" 2> /dev/null | grep -q 'ok installed' ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

if [ "$action" = name ]; then
    echo "Missing Debian packages:$missing" >&2
    echo "Install them with apt-get, or let 'make run' do it." >&2
    exit 1
fi

sudo=
[ "$(id -u)" = 0 ] || sudo=sudo
echo "Installing missing Debian packages${sudo:+ with sudo}:$missing"
$sudo apt-get update -qq
# shellcheck disable=SC2086  # one word a package
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
