#!/bin/sh
# deb.sh ROOT VERSION FOLDER  packs what `make install PREFIX=/usr` put in ROOT as a Debian package
# in FOLDER. The libraries it depends on are read off the program itself.
set -eu
root=$(realpath "$1")
version=$2
folder=$3
umask 022

strip --remove-section=.comment "$root/usr/bin/grafsh"
gzip -9n "$root/usr/share/man/man1/grafsh.1"
rm "$root/usr/share/doc/grafsh/LICENSE"
cat > "$root/usr/share/doc/grafsh/copyright" << END
grafsh is free software under the GNU General Public License, version 3 or later.
On Debian systems the text of version 3 is in /usr/share/common-licenses/GPL-3.
END

size=$(du -sk "$root" | cut -f1)
mkdir "$root/DEBIAN"

# dpkg-shlibdeps runs only beside a debian/control.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/debian"
touch "$scratch/debian/control"
libraries=$(cd "$scratch" && dpkg-shlibdeps -O "$root/usr/bin/grafsh")

(cd "$root" && find usr -type f -exec md5sum {} +) > "$root/DEBIAN/md5sums"
# The compiler is a dependency because kernels are compiled as queries are asked.
cat > "$root/DEBIAN/control" << END
Package: grafsh
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: ${DEBFULLNAME:-grafsh} <${DEBEMAIL:-root@localhost}>
Installed-Size: $size
Depends: ${libraries#shlibs:Depends=}, gcc, libc6-dev
Recommends: graphviz
Suggests: g++, libcombblas-dev, libopenmpi-dev, openmpi-bin
Section: science
Priority: optional
Description: interactive shell for graph analytics
 Queries are one-line reductions over the paths of a graph. grafsh fuses them,
 synthesizes kernels, proves those correct, and runs them on every core. It also
 writes them as programs for distributed and out-of-core graph frameworks.
END
chmod 755 "$root"
dpkg-deb --root-owner-group --build "$root" "$folder"
