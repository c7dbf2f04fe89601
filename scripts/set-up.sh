# The set-up that ./run and ./run-tests share. Source it from the top of the clone.

[ -d .venv ] || python3 -m venv .venv
source .venv/bin/activate
# Only the modules that get imported are compiled, and those only once.
unset PYTHONDONTWRITEBYTECODE

# Builds qaprs into .venv, beside the dependency group of pyproject.toml that is named.
build_with() {
    # Once set up, this needs no network.
    if ! cmp -s pyproject.toml ".venv/$1-installed-from.toml"; then
        python -m pip install --quiet --upgrade "pip>=25.1"
        python -m pip install --quiet --no-compile --group "$1"
        cp pyproject.toml ".venv/$1-installed-from.toml"
    fi
    # Unless it is given a group, maturin installs `dev`.
    PIP_QUIET=1 maturin develop --release --locked --quiet --group "$1"
    touch .venv/built
}

# Whether the last build has the present Rust sources. Python's are used where they lie.
is_built() {
    [ -f .venv/built ] && compgen -G 'python/qaprs/_native*.so' > /dev/null &&
        [ -z "$(find src Cargo.toml Cargo.lock pyproject.toml -newer .venv/built)" ]
}
