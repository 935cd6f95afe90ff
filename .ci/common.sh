# What every script here starts with. Sourcing it enters the checkout.
set -euo pipefail
checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# Toolchains and environments that are kept for the next run.
tools=$(realpath -m "${FERROSPIN_TOOLS:-$checkout/build/tools}")
python=${PYTHON:-python3}
cd "$checkout"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset PYTHONPATH FERROSPIN_SANITIZE
export PIP_DISABLE_PIP_VERSION_CHECK=1 OPENBLAS_NUM_THREADS=1
# Byte-compile only the modules that get imported, and each of them once.
export PIP_COMPILE=0
unset PYTHONDONTWRITEBYTECODE

step() {
    printf '\n[%3d s] %s\n' "$SECONDS" "$*"
    "$@"
}

# Enters the kept virtual environment named first, with the packages named after it.
enter_kept() {
    [ -x "$tools/$1/bin/pip" ] || "$python" -m venv "$tools/$1"
    source "$tools/$1/bin/activate"
    pip install --quiet "${@:2}"
}
