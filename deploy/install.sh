#!/bin/sh
# The image's install step: install.sh FOLDER cuda|cpu makes an environment with pinned versions.
set -eu
source=$(dirname "$0")/..
python3 -m venv "$1"
folder=$1

install() {
    "$folder/bin/pip" install --no-cache-dir --constraint "$source/deploy/constraints.txt" "$@"
}

case $2 in
    cuda) install torch ;;
    cpu) install torch --index-url "$TORCH_CPU_INDEX" --no-deps ;;
    *) echo "the variant is cuda or cpu, not $2" >&2 && exit 2 ;;
esac
install "$source"
