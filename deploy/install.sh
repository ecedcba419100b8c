#!/bin/sh
# The image's install step: install.sh FOLDER cuda|cpu makes an environment with pinned versions.
# With CUDA=12.6, say, torch is the build for that version, whose index lies beside TORCH_CPU_INDEX.
set -eu
source=$(dirname "$0")/..
python3 -m venv "$1"
folder=$1

install() {
    "$folder/bin/pip" install --no-cache-dir --constraint "$source/deploy/constraints.txt" "$@"
}

case $2:${CUDA:-} in
    cuda:) install torch ;;
    cuda:*) install torch --index-url "${TORCH_CPU_INDEX%/cpu}/cu$(echo "$CUDA" | tr -d .)" --no-deps ;;
    cpu:*) install torch --index-url "$TORCH_CPU_INDEX" --no-deps ;;
    *) echo "the variant is cuda or cpu, not $2" >&2 && exit 2 ;;
esac
install "$source"
