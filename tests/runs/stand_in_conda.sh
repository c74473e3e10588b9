#!/usr/bin/env bash
# Answers the few conda commands that Snakemake gives. An environment becomes a venv of the
# interpreter $STAND_IN_PYTHON that holds the file's pip section and nothing else.
set -euo pipefail
root=$(dirname "$(dirname "$0")")
uv=("$STAND_IN_PYTHON" -m uv --quiet)

case "$*" in
--version) echo "conda 25.1.1" ;;
info*) echo "{\"conda_prefix\": \"$root\", \"platform\": \"linux-64\"}" ;;
config*) echo '{"get": {"channel_priority": "strict"}}' ;;
"env export"* | clean*) ;;
"env create --quiet --no-default-packages --file "*)
    file=$6 prefix=$8
    "${uv[@]}" venv --python "$STAND_IN_PYTHON" "$prefix"
    sed -n 's/^      - //p' "$file" |
        "${uv[@]}" pip install --python "$prefix/bin/python" --no-deps --requirement -
    # This fails if a package needs one that the file does not pin.
    "${uv[@]}" pip check --python "$prefix/bin/python"
    ;;
*) echo "The stand-in does not know: conda $*" >&2 && exit 1 ;;
esac
