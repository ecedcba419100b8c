#!/bin/bash
# `make test-image`: build the Dockerfile's CPU variant, and run the demo in it as a user other than root.
# It needs root, and Debian's buildah and debootstrap, but no container engine and no image registry.
#
#   ROOTFS          a Debian system with python3-venv, to save making one
#   BUILD_OPTIONS   more options for `buildah build`, such as --build-arg TORCH_CPU_INDEX=...
set -euo pipefail
cd "$(dirname "$0")/../.."
work=$(mktemp -d)
trap 'rm -rf --one-file-system "$work"' EXIT
chmod 755 "$work"
export STORAGE_DRIVER=vfs BUILDAH_ISOLATION=chroot
buildah=(buildah --root "$work/images" --runroot "$work/state")

if [ -z "${ROOTFS:-}" ]; then
    ROOTFS=$work/debian
    debootstrap --variant=minbase --include=python3,python3-venv,ca-certificates bookworm "$ROOTFS" > /dev/null
fi
base=$("${buildah[@]}" from scratch)
"${buildah[@]}" add --quiet "$base" "$ROOTFS" /
"${buildah[@]}" commit --quiet --rm "$base" base

read -ra options <<< "${BUILD_OPTIONS:-}"
"${buildah[@]}" build --pull-never --tag neuraltb --build-arg BASE=localhost/base --build-arg VARIANT=cpu "${options[@]}" .

# The user has no name in the image, and there is no network.
container=$("${buildah[@]}" from --pull-never neuraltb)
unshare --net "${buildah[@]}" run --user 4321:4321 --env OMP_NUM_THREADS="${OMP_NUM_THREADS:-2}" \
    "$container" -- neuraltb run demo --out demo
inside=("${buildah[@]}" run --user 4321:4321 "$container" --)
test "$("${inside[@]}" cat /data/demo/converted.mrg | wc -l)" = 100
test "$("${inside[@]}" stat -c %u /data/demo/report.html)" = 4321
echo "All passed."
