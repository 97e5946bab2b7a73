# Shared by the other scripts, which source it. Everything it fetches or builds goes under build/.

cd "$(dirname "${BASH_SOURCE[0]}")/.."
build=$PWD/build
venv=$build/venv
export PATH=$venv/bin:$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
export CMAKE_GENERATOR=Ninja

step() { printf '\n== %s\n' "$*"; }

fail() {
    echo "error: $*" >&2
    exit 1
}

# Shows a command's output only if it fails.
silently() {
    local output
    output=$("$@" 2>&1) || fail "$* failed:"$'\n'"$output"
}

# Installs a requirements file into the project's own Python environment, unless that has been done.
install_tools() {
    local tool pip stamp
    for tool in cargo python3 "${CC:-cc}" "${CXX:-c++}"; do
        command -v "${tool%% *}" >/dev/null ||
            fail "$tool was not found; diskconn needs Rust, C and C++ compilers, and Python 3"
    done
    # An environment holds absolute paths, so it does not survive a move of the checkout.
    if [ "$(cat "$venv/made-at" 2>/dev/null)" != "$venv" ] || [ ! -x "$venv/bin/python" ]; then
        rm -rf "$build"/{venv,library,examples,tests}
        hash -r
        # Debian's Python cannot put pip into an environment unless python3-venv is installed.
        python3 -m venv "$venv" >/dev/null 2>&1 || python3 -m venv --clear --without-pip "$venv"
        echo "$venv" >"$venv/made-at"
    fi
    stamp=$venv/installed-$(cat scripts/requirements.txt "$1" | cksum | cut -d' ' -f1)
    [ -e "$stamp" ] && return
    step "Installing $1 into build/venv"
    pip=("$venv/bin/python" -m pip)
    if [ ! -x "$venv/bin/pip" ]; then
        pip=("$("$venv/bin/python" -c 'import sys; print(sys._base_executable)')" -m pip --python "$venv/bin/python")
        "${pip[@]}" --version >/dev/null 2>&1 || fail "Python needs its venv module (python3-venv) or pip 22.3"
    fi
    "${pip[@]}" install --quiet --disable-pip-version-check --requirement "$1"
    touch "$stamp"
    hash -r
}

# Builds both libraries and installs the package in build/prefix.
build_library() {
    step "Building the library"
    silently cmake -S . -B "$build/library" -DCMAKE_INSTALL_LIBDIR=lib -DDISKCONN_CARGO_TARGET_DIR="$build/cargo"
    cmake --build "$build/library"
    silently cmake --install "$build/library" --prefix "$build/prefix"
}

# configure_client SOURCE NAME: configures a CMake project in build/NAME against that package.
configure_client() {
    silently cmake -S "$1" -B "$build/$2" -DCMAKE_PREFIX_PATH="$build/prefix" \
        -DCMAKE_COMPILE_WARNING_AS_ERROR="${DISKCONN_WERROR:-OFF}"
}
