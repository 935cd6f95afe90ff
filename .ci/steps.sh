# What `run` and `sanitize` share. Sourcing it enters the checkout and a new virtual environment.
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

"$python" -m venv "$scratch/venv"
source "$scratch/venv/bin/activate"

install_sanitized() {
    FERROSPIN_SANITIZE=1 pip install --quiet "$@"
}

# Python itself is not built with AddressSanitizer, so the runtime is preloaded, and with it libstdc++,
# whose exceptions it intercepts. Python's own allocator would hide overruns of small blocks.
sanitized() {
    LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so.6)" \
        ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1:malloc_context_size=5 \
        UBSAN_OPTIONS=print_stacktrace=1 \
        PYTHONMALLOC=${PYTHONMALLOC:-malloc} \
        "$@"
}

# A failed bounds check in a `noexcept` function cannot raise: it becomes an unraisable exception.
# A sanitizer writes its report to the real stderr and exits, so pytest must not capture that.
test_sanitized() {
    sanitized python -m pytest -n auto --capture=sys -W error::pytest.PytestUnraisableExceptionWarning "$@"
}
