#!/bin/sh
# Downloads Debian's source of CalculiX, and unpacks its src folder into the present one.
# apt needs a list of source packages for that, which is made here from the machine's own list.
set -eu

apt=$(mktemp -d)
trap 'rm -rf "$apt"' EXIT
mkdir -p "$apt/sources" "$apt/lists/partial" "$apt/cache"
for list in /etc/apt/sources.list /etc/apt/sources.list.d/*; do
    [ ! -f "$list" ] || sed 's/^Types:.*/Types: deb-src/; s/^deb /deb-src /' "$list" > "$apt/sources/${list##*/}"
done
set -- -qq -o Dir::Etc::SourceList=/dev/null -o Dir::Etc::SourceParts="$apt/sources" \
    -o Dir::State::Lists="$apt/lists" -o Dir::Cache="$apt/cache"
# One list without sources fails the update, though the others may have all that is needed.
apt-get "$@" update || true
(cd "$apt" && apt-get "$@" source --download-only calculix-ccx)
tar -xf "$apt"/calculix-ccx_*.orig.tar.* -C "$apt"
cp -R "$apt"/CalculiX/ccx_*/src/. .
