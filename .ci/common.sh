# Functions that the scripts in this folder share. Source it from the repository's root.

# The second lint finds calls that are newer than rust-version.
lints=(-D warnings -D clippy::incompatible_msrv)

# Prints a heading, with the time since the script started.
step() { printf '\n== %s (at %d s)\n' "$*" "$SECONDS"; }

fail() {
    echo "error: $*" >&2
    exit 1
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Refreshes the list of Debian's packages, once per script.
update_package_list() {
    [ -n "${package_list_is_fresh:-}" ] || as_root apt-get update -qq
    package_list_is_fresh=1
}

# Installs those of the named Debian packages that are missing.
install_packages() {
    local package missing=()
    for package; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    update_package_list
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# Makes a Python environment in the folder $1 if there is none, and puts it first on the path.
# From then on pip installs only the locked versions, also when it builds a package.
use_python_environment() {
    python3 -c 'import ensurepip' 2>/dev/null || install_packages python3 python3-venv
    [ -x "$1/bin/pip" ] || python3 -m venv "$1"
    # pip splits these variables at spaces, which a URL does not have.
    local lock=file://${PWD// /%20}/.ci/python-tools.txt
    export PATH=$1/bin:$PATH PIP_CONSTRAINT=$lock PIP_BUILD_CONSTRAINT=$lock
    export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_QUIET=1
    # The pip that comes with Python may know neither dependency groups nor build constraints.
    pip install pip
}

# Checks the format and the lints of the Rust packages in the named folders, with their tests.
lint_rust() {
    local folder
    for folder; do
        cargo fmt --manifest-path "$folder/Cargo.toml" --check
        cargo clippy --quiet --manifest-path "$folder/Cargo.toml" --all-targets -- "${lints[@]}"
    done
}
